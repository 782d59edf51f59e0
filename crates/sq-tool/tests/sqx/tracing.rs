//! `sqx overlap`, `trace` and `score`, and `--match`.

use super::*;

fn corpus() -> Folder {
    let folder = Folder::new();
    let texts =
        ["Qúiz. WHAT is the capital,\\nof Peru? Lima.", "The capital is old.", "Nothing here"];
    folder.write("c", texts.map(|text| format!("{{\"text\":\"{text}\",\"k\":1}}\n")).concat());
    folder.ok("index -o i --format jsonl c");
    folder
}

#[test]
fn every_form_of_a_benchmark_gives_the_same_overlap() {
    let folder = corpus();
    let expected = "2\t0.857\t1\tc:1\n3\t0.000\t0\n";
    let forms = [
        ("b.txt", "\nSo what is the capital of Peru?\nWho is he?\n"),
        (
            "b.jsonl",
            "\n{\"id\":1,\"question\":\"So what is the capital of Peru?\"}\n{\"question\":[\"Who is\",\"he?\"]}\n",
        ),
        ("b.csv", "id,Question\n1,\"So, what is the \"\"capital\"\" of Peru?\"\n2,Who is he?\n"),
        ("c.csv", "text;id\nSo, what is the capital of Peru?;1\nWho is he?;2\n;\n"),
        ("c.tsv", "id;text\n1;So what is the capital of Peru?\n2;Who is he?\n"),
        ("d.tsv", "text\nSo, what is the capital of Peru?\nWho is he?\n"),
        ("piped", "id,question\n1,So what is the capital of Peru?\n2,Who is he?\n"),
        ("b.tsv", "id\tprompt\n1\t\"So\" what is the capital of Peru?\n2\t\"Who is he?\n"),
    ];
    for (name, text) in forms {
        let variants = encodings(text).into_iter().chain([
            gzip(text),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ]);
        for bytes in variants {
            let printed = folder.write(name, &bytes).says(
                &format!("overlap i {name} -n 4"),
                0,
                "1 of 2 items found, in 1 document",
            );
            assert_eq!(printed, expected, "{name}");
        }
    }
    let faults = [
        ("f.jsonl", "{\"a\":\"x\",\"b\":\"y\"}", "--field"),
        ("f.jsonl", "{\"text\":\"x\"}\n{\"b\":\"y\"}", "f.jsonl:2: no single field \"text\""),
        ("f.json", "[{\"text\":\"x\"}]", "an array"),
        ("f.csv", "id,text\n1,\"open\n2,shut\n", "f.csv:2: a quote is not closed"),
        ("f.csv", "id,text\n1,a,b\n", "f.csv:2: the row has 3 cells"),
        ("f.csv", "Who is the first of them?\n", "no heading"),
        ("f.txt", "\n", "no items"),
    ];
    for (name, text, cause) in faults {
        folder.write(name, text).fails(&format!("overlap i {name}"), cause);
    }
}

#[test]
fn the_documents_of_an_overlap_are_removed_or_left_out() {
    let folder = corpus();
    folder.write("b.csv", "q,a\nWhat is the,capital\nis old,but not gold or silver\n?,!\n");
    let overlap = "overlap i b.csv -n 2 --field q --field a";
    assert_eq!(
        folder.says(&format!("{overlap} --documents"), 0, "no words in 1 item, first on line 4"),
        "c:1\nc:2\n"
    );
    folder.says(
        &format!("{overlap} -n 4 -o out.jsonl").replace("-n 2 ", ""),
        0,
        "wrote the other 2",
    );
    assert_eq!(text(&folder.read("out.jsonl")).matches("capital").count(), 1);
    assert_eq!(
        folder.says(&format!("{overlap} --min-share 0.5"), 0, "1 of 3 items"),
        "2\t1.000\t2\tc:1\tc:2\n"
    );
    folder.says(overlap, 0, "under 2 words in 1 item");
    folder.fails(&format!("{overlap} -o b.csv"), "other than the benchmark");
    assert!(
        folder
            .shell(&format!("{SQX} {overlap} --documents | {SQX} remove i -f -"))
            .status
            .success()
    );
    assert_eq!(folder.ok("documents i"), "c:3\n");
}

#[test]
fn loose_hits_traces_and_scores_print_their_columns() {
    let folder = corpus();
    assert_eq!(folder.ok("count i --match loose CAPITAL.of cap"), "1\tCAPITAL.of\n0\tcap\n");
    assert_eq!(folder.ok("locate i --match loose --chars -C 0 what"), "c:1\t7\t6\t10\t7\tWHAT\n");
    assert_eq!(folder.ok("documents i --match loose --all-of the --any-of OLD"), "c:2\n");
    folder.fails("count i --match loose --edits 1 capital", "no errors");
    folder.write("g.fa", ">r\nACGT\n").ok("index -o g g.fa");
    for command in ["count g --match loose ACG", "overlap g c", "trace g c"] {
        folder.fails(command, "records have no words");
    }
    folder.write("t", "Él: the capital is old");
    assert_eq!(
        folder.ok("trace i t -l 4"),
        "4\t15\t1\tthe capital\tc:1\n8\t22\t1\tcapital is old\tc:2\n"
    );
    assert_eq!(folder.says("trace i t -l 40", 1, ""), "");
    assert_eq!(folder.write("none", "").says("trace i none", 1, "none is empty"), "");
    assert!(folder.ok("trace i t --html").starts_with("<!doctype html>"));
    assert_eq!(folder.ok("score i Lx"), "76\t0\t73\t1\tL\n120\t1\t1\t0\tx\n");
    assert_eq!(folder.ok("next i --end 256 old. Li"), "<end>\t1\told.\nm\t1\tLi\n");
}
