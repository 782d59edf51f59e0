//! Patterns for records: RNA, letters that the index lacks, and lists from spreadsheets.

use super::*;

const GENOME: &str = ">chr\nTTGAATTCAAGGATCCGAATTCGATC\n";

fn indexed(records: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.fa", records).ok("index -o i f.fa");
    folder
}

/// The output and the warnings of `count`, which must be the same for a list by name and from a pipe.
#[track_caller]
fn counted(folder: &Folder, options: &str, list: impl AsRef<[u8]>) -> (String, String) {
    let named = folder.write("list", &list).run(&format!("count i{options} -f list"));
    let piped = folder.piped(&format!("count i{options} -f -"), list.as_ref());
    assert_eq!(text(&piped.stdout), text(&named.stdout));
    assert_eq!(text(&piped.stderr).replace("(standard input)", "list"), text(&named.stderr));
    (text(&named.stdout), text(&named.stderr))
}

/// A list gives these counts, and one warning with `cause` in it, or none if that is empty.
#[track_caller]
fn check(folder: &Folder, list: impl AsRef<[u8]>, counts: &str, cause: &str) {
    let (output, warnings) = counted(folder, "", &list);
    let context = format!("{:?} gives {warnings:?}", text(list.as_ref()));
    assert_eq!(output, counts, "{context}");
    assert!(warnings.contains(cause), "{context}");
    assert_eq!(warnings.lines().count(), usize::from(!cause.is_empty()), "{context}");
}

#[test]
fn rna_has_two_strands() {
    assert_eq!(indexed(">r\nGGUG\n").ok("locate i --both-strands CACC"), "r\t0\t-\n");
    let folder = indexed(">r\nGGUA\n");
    for pattern in ["UACC", "uacc", "TACC"] {
        assert_eq!(folder.ok(&format!("locate i --both-strands {pattern}")), "r\t0\t-\n");
    }
    assert_eq!(folder.ok("locate i --both-strands --bed GGTA"), "r\t0\t4\tGGTA\t0\t+\n");
    folder.write("f", "ggua").ok("index -o i f");
    assert_eq!(folder.ok("locate i --both-strands uacc"), "f\t0\t-\n");
}

#[test]
fn on_both_strands_t_and_u_are_one_base() {
    let mut rng = Rng::with_seed(3);
    let bases = [30_000, 20_000].map(|len| random(&mut rng, b"ACGT", len));
    let folder =
        indexed(&format!(">d\n{}\n>r\n{}\n", text(&bases[0]), text(&bases[1]).replace('T', "U")));
    for (pattern, reverse) in [("A", "T"), ("TA", "TA"), ("GCC", "GGC"), ("GATTC", "GAATC")] {
        let mut hits = Vec::new();
        for (name, bases) in ["d", "r"].iter().zip(&bases) {
            hits.extend(scan(bases, pattern.as_bytes()).map(|offset| (name, offset, '+')));
            hits.extend(scan(bases, reverse.as_bytes()).map(|offset| (name, offset, '-')));
        }
        hits.sort_unstable();
        let lines =
            hits.iter().map(|(name, offset, strand)| format!("{name}\t{offset}\t{strand}\n"));
        let lines: String = lines.collect();
        for pattern in [pattern.into(), pattern.replace('T', "U")] {
            assert!(folder.ok(&format!("locate i --both-strands {pattern}")) == lines, "{pattern}");
            assert_eq!(
                folder.ok(&format!("count i --both-strands {pattern}")),
                format!("{}\n", hits.len())
            );
        }
    }
}

#[test]
fn a_letter_that_the_index_lacks_is_named_with_its_cause() {
    let folder = indexed(GENOME);
    for (pattern, letters, cause) in [
        ("GTGYCAGCMG", "'Y', 'M'", "IUPAC"),
        ("gaantc", "'N'", "unknown base"),
        ("GAAUUC", "'U'", "that is RNA, and the index is DNA"),
        ("MEEP", "'P', 'E', 'M'", "protein"),
        ("GAA-TTC", "'-'", "no gaps"),
        ("GA[AT]TC", "']', '['", "not a list or an expression"),
        ("GAATTС", "U+0421", "no base or residue"),
    ] {
        let named = format!("{pattern} has {letters}, which the index lacks");
        assert_eq!(folder.says(&format!("count i {pattern}"), 1, &named), "0\n");
        folder.says(&format!("locate i {pattern}"), 1, cause);
    }
    folder.says("count i --both-strands GTGYCAGCMG", 1, "IUPAC");
    assert_eq!(quietly(folder.run("count i CCCCC"), 1), b"0\n");
    indexed(">r\nGAAUUC\n").says("count i GAATTC", 1, "that is DNA, and the index is RNA");
    indexed(">p\nMEEPQ\n").says("count i MXE", 1, "several amino acids");
    indexed(">p\nMEEPQ\n").says("count i MEW", 1, "no record has it");
    assert_eq!(quietly(indexed(">r\nACGTN\n").run("count i NN"), 1), b"0\n");

    folder.write("notes", "Y").ok("index -o i notes");
    assert_eq!(quietly(folder.run("count i X"), 1), b"0\n");
    folder.ok("index -o i notes f.fa");
    assert_eq!(folder.ok("count i Y"), "1\n");
    folder.says("count i GAY", 1, "IUPAC");
}

#[test]
fn many_reads_with_an_n_make_one_warning() {
    let reads: String =
        (0..300).map(|n| format!("@r{n}\n{}\n+\nIIII\n", ["GAAT", "GANT"][n % 2])).collect();
    let counts: String = (0..300).map(|n| format!("{}\tr{n}\n", [2, 0][n % 2])).collect();
    let cause = "r1 has 'N', which the index lacks (the first of 150 such patterns)";
    check(&indexed(GENOME), reads, &counts, cause);
}

#[test]
fn what_is_clear_in_a_row_is_read() {
    let folder = indexed(GENOME);
    let rows = [
        ("fwd\tGAATTC", "fwd"),
        ("fwd,GAATTC", "fwd"),
        ("fwd;GAATTC;58,5", "fwd"),
        ("fwd GAATTC", "fwd"),
        ("GAATTC,EcoRI", "EcoRI"),
        ("\"1\",\"Eco, RI\",\"gaa ttc\"", "Eco, RI"),
        ("a;b,GAATTC", "a;b"),
        ("7\tGAATTC\t+", "7"),
        ("KRAS|GAATTC", "KRAS"),
        ("\"GAATTC\"", "GAATTC"),
        ("'GAATTC'", "GAATTC"),
        ("=\"GAATTC\"", "GAATTC"),
        ("GAATTC,", "GAATTC"),
        (",GAATTC,,58.5", "GAATTC"),
        ("GAATTC\u{a0}", "GAATTC"),
        ("\u{200b}GAA\u{a0}TTC", "GAA\u{a0}TTC"),
        ("5'-GAATTC-3'", "5'-GAATTC-3'"),
        ("5′ – GAATTC – 3′", "5′ – GAATTC – 3′"),
        ("5-GAATTC-3", "5-GAATTC-3"),
        ("3’-CTTAAG-5’", "3’-CTTAAG-5’"),
        ("fwd,\"5'GAATTC3'\"", "fwd"),
    ];
    for (row, label) in rows {
        check(&folder, format!("{row}\n,,\n"), &format!("2\t{label}\n"), "");
    }
    let list = rows.map(|(row, _)| format!("{row}\r\n")).concat();
    check(&folder, list, &rows.map(|(_, label)| format!("2\t{label}\n")).concat(), "");
    let notes = "\"new\nname\",GAATTC\nrev,\"GGATCC\n\",\"a \"\"b\"\"\nGATC\"\n5\" x,GATC\n\"GAATTC\nGATC\x1a";
    check(&folder, notes, "2\tnew\\nname\n1\trev\n2\t5\" x\n2\tGAATTC\n2\tGATC\n", "");
    assert_eq!(
        folder.write("list", b"\xc7\xe0,GAATTC\n").run("count i -f list").stdout,
        b"2\t\xc7\xe0\n"
    );
    check(&folder, "fwd,GAATTC,standard,NA\n", "2\tfwd\n", "");
    check(&folder, "seq_1,CCWGG\n", "0\tseq_1\n", "IUPAC");
    check(&folder, "primer 1,forward,GAATTC\n", "2\tprimer 1\n", "");
    check(&folder, b"GAATTC\xa0\n", "2\tGAATTC\n", "not UTF-8");
    for written in ["5'-GAATTC-3'", "\"GAATTC\"", "GAATTC\u{a0}"] {
        assert_eq!(quietly(folder.run_with("count i", written), 0), b"2\n");
    }
}

#[test]
fn titles_and_headers_are_skipped_with_a_note() {
    let folder = indexed(GENOME);
    for heading in [
        "name,sequence",
        "Primer,Sequence (5'-3')",
        "My export\nID,SEQ",
        "# from the lab",
        "sep=,\nx,y2",
    ] {
        let list = format!("{heading}\nfwd,GAATTC\nrev,GGATCC\n");
        check(&folder, list, "2\tfwd\n1\trev\n", "list:1: ");
    }
    for heading in ["sequence", "SEQUENCE", "Pattern", "DNA"] {
        check(&folder, format!("{heading}\nGAATTC\n"), "2\tGAATTC\n", "skipped as a header");
    }
    check(&folder, "NAME,SEQUENCE,STRAND\nfwd,GAATTC,+\n", "2\tfwd\n", "header");
    check(
        &folder,
        "```\n| Name | Seq |\n|---|---|\n| fwd | GAATTC |\n```\n",
        "2\tfwd\n",
        "4 such lines",
    );
    let list = "Sequence ID,Sequence\nGATACA,GATC\n";
    check(&folder, list.repeat(2), &"2\tGATACA\n".repeat(2), "the first of 2 such lines");
    let pairs = "tm,name,forward seq,reverse seq\nhot,pair,GAATTC,GGATCC\n";
    check(&folder, pairs, "2\tpair/1\n1\tpair/2\n", "header");
    for file in encodings("name\tsequence\r\nfwd\tGAATTC\r\n") {
        assert_eq!(counted(&folder, " --both-strands", file).0, "4\tfwd\n");
    }
    let proteins = indexed(">p\nMEEPQSDPEPTIDEKRAS\n");
    check(&proteins, "NAME,SEQUENCE\nKRAS,MEEP\n", "1\tKRAS\n", "header");
    check(&proteins, "fwd MEEPQS\nMEE PQS\n", "1\tfwd\n1\tMEE PQS\n", "");
    check(&proteins, "fwd,meepqs\n", "1\tfwd\n", "several cells");
    check(&proteins, "PEPTIDE\nfwd,MEEPQS\nmeep\n", "1\tPEPTIDE\n1\tfwd\n1\tmeep\n", "");
}

#[test]
fn what_is_not_clear_gets_a_warning() {
    let folder = indexed(GENOME);
    let faulty = "fwd,GAATTC\nGATA,GAAXTC\nCAT,\nrev,GGATCC\n";
    check(&folder, faulty, "2\tfwd\n1\trev\n", "list:2: 'GATA,GAAXTC' lacks a clear sequence");
    check(&folder, "CAT,GAAXTC\nfwd,GAATTC\nx,NA\n", "2\tfwd\n", "2 such lines");
    check(&folder, "fwd,\"GAA\nTTC\"\n", "2\tfwd\n", "read as one sequence");
    check(&folder, "GATA,GAATTC\n", "2\tGATA\n", "several cells");
    check(&folder, "GAATTC\tGGATCC\n", "2\tGAATTC\n1\tGGATCC\n", "several cells");
    check(&folder, "gaaxtc\nGATC\n", "0\tgaaxtc\n2\tGATC\n", "'X'");
    let (output, warnings) = counted(&folder, " --format text", "fwd,GAATTC\n");
    assert!(output == "0\tfwd,GAATTC\n" && warnings.contains("','"), "{output} {warnings}");

    folder.write("notes", "fwd,GAATTC").ok("index -o i notes");
    check(&folder, "fwd,GAATTC\n\"GAATTC\"\n", "1\tfwd,GAATTC\n0\t\"GAATTC\"\n", "");
    folder.ok("index -o i notes f.fa");
    check(&folder, "fwd,GAATTC\n", "1\tfwd,GAATTC\n", "searched for whole");
}

#[test]
fn reads_are_taken_as_documents_are() {
    let folder = indexed(GENOME);
    check(&folder, "My export\n>a\nGAA\nTTC\n", "2\ta\n", "skipped");
    check(&folder, "@r\nGAA\nTTC\n+\n@II\n+II\n", "2\tr\n", "");
    check(&folder, "\u{feff}>a\nGAATTC\n\u{feff}>b\nggatcc\n", "2\ta\n1\tb\n", "");
    check(&folder, packed::zstd(b"fwd,GAATTC\n"), "2\tfwd\n", "");
    check(&indexed(">p\nMKVLAAGIVLL\n"), ">q\nmkvlaagi\nvll\n", "1\tq\n", "");
}
