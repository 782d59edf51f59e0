//! Answers by file and by document, and the regions of a BED file.

use serde_json::json;

use super::*;

/// `b.fa` has the gene of `a.fa` reversed and with a substitution, and `c.fa` has its start twice.
fn strains() -> Folder {
    let folder = Folder::new();
    folder.write("a.fa", ">contig\nTTGATTACAGGCTTAACCGTCATT\n>plasmid\nCCGATTACACC\n");
    folder
        .write("b.fa", ">contig\nAATGACGGTTATGCCTGTAATCAA\n")
        .write("c.fa", ">c\nGATTACAGATTACA\n");
    folder.says("index -o s.sqx --bidirectional a.fa b.fa c.fa", 0, "repeated");
    folder
}

#[test]
fn counts_and_coverage_are_split_by_file_and_by_document() {
    let folder = strains();
    assert_eq!(folder.ok("count s.sqx --by file GATTACA"), "2\ta.fa\n2\tc.fa\n");
    assert_eq!(folder.ok("count s.sqx --by document GATTACA"), "1\tcontig\n1\tplasmid\n2\tc\n");
    assert_eq!(
        folder.ok("count s.sqx --by file --both-strands --mismatches 1 GGGGGG GGCTTAACC"),
        "1\tGGCTTAACC\ta.fa\n1\tGGCTTAACC\tb.fa\n"
    );
    assert_eq!(
        folder.json("count s.sqx --by document --json TGTAATC"),
        [json!({"pattern": "TGTAATC", "count": 1, "name": "contig", "file": "b.fa"})]
    );
    assert_eq!(folder.says("count s.sqx --by file GGGG", 1, ""), "");

    folder.write("gene.fa", ">gene\nGATTACAGGCTTAACCGTCA\n");
    let coverage = "matches s.sqx --both-strands -l 7 --coverage -f gene.fa --by";
    assert_eq!(
        folder.ok(&format!("{coverage} file")),
        "gene\t20\t20\ta.fa\ngene\t20\t19\tb.fa\ngene\t20\t8\tc.fa\n"
    );
    assert_eq!(
        folder.json(&format!("{coverage} document --json"))[1],
        json!({"query": "gene", "length": 20, "covered": 7, "name": "plasmid", "file": "a.fa"})
    );
    folder.fails("matches s.sqx --by file ACGT", "--coverage");
}

#[test]
fn documents_are_listed_on_both_strands() {
    let folder = strains();
    assert_eq!(folder.ok("documents s.sqx --all-of ACCGTCA"), "contig\n");
    assert_eq!(
        folder.ok("documents s.sqx --both-strands --all-of accguca --any-of TGTAATC"),
        "contig\ncontig\n"
    );
}

#[test]
fn the_regions_of_a_bed_file_are_extracted_on_their_strands() {
    let folder = strains();
    let bed = "track name=x\n# note\n\nplasmid\t2\t9\tmy gene\t0\t-\nc 0 4\nc\t3\t3\t.\t.\t+\n";
    for bytes in layouts(bed) {
        let fasta = folder.write("r.bed", bytes).ok("extract s.sqx --bed r.bed");
        assert_eq!(fasta, ">plasmid:2-9(-) my gene\nTGTAATC\n>c:0-4\nGATT\n>c:3-3(+)\n\n");
    }
    folder.write("r.bed", "track name=x\n");
    assert_eq!(folder.says("extract s.sqx --bed r.bed", 0, "r.bed has no regions"), "");
    // The seventh column tells the contigs apart.
    folder.write("hits.bed", folder.ok("locate s.sqx --both-strands --bed --with-file GATTACAGG"));
    let regions = folder.json("extract s.sqx --bed hits.bed --json");
    assert_eq!(
        Vec::from_iter(
            regions
                .iter()
                .map(|it| ["file", "strand", "text"].map(|key| it[key].as_str().unwrap()))
        ),
        [["a.fa", "+", "GATTACAGG"], ["b.fa", "-", "GATTACAGG"]]
    );
    assert_eq!(
        folder.write("r.bed", "contig\t0\t3\n").ok("extract s.sqx --bed r.bed --file b.fa"),
        ">contig:0-3\nAAT\n"
    );
    for (bed, cause) in [
        ("contig\t0\t3\n", "--file"),
        ("#\nc\t0\t15\n", "r.bed:2: "),
        ("c\t5\t2\n", "r.bed:1: "),
        ("c\t-1\t2\n", "r.bed:1: not BED"),
        ("c\t0\t2\tx\t0\tplus\n", "r.bed:1: the strand is 'plus'"),
        ("chr9\t0\t2\n", "chr9"),
    ] {
        folder.write("r.bed", bed).fails("extract s.sqx --bed r.bed", cause);
    }
    folder.write("rna.fa", ">r\nGAACU\n").ok("index -o r.sqx rna.fa");
    assert_eq!(
        folder.write("r.bed", "r 0 3 . 0 -").ok("extract r.sqx --bed r.bed"),
        ">r:0-3(-)\nUUC\n"
    );
}
