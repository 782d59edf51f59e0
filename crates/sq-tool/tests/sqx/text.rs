//! Text, against `grep` and naive scans.

use std::os::unix::ffi::OsStrExt;

use serde_json::json;

use super::*;

/// Files in the order of their names, with every awkward shape of line.
fn tree(folder: &Folder, large: usize) -> Vec<(String, Vec<u8>)> {
    let mut rng = Rng::with_seed(1);
    let mut files: Vec<(String, Vec<u8>)> = [
        ("a-b", &b"ab\r\nba\r\n"[..]),
        ("a.txt", b"no final newline ab"),
        ("a/b", b"a\n\n\nab ab ab\n-x.*[\n"),
        ("binary", b"\0\0ab\xff\n\x1b[2J\0ab"),
        ("empty", b""),
        ("newline", b"\n"),
    ]
    .map(|(name, text)| (format!("tree/{name}"), text.to_vec()))
    .into();
    for number in 0..8 {
        files.push((format!("tree/z/{number}"), random(&mut rng, b"aaabbbcdefgh \n", large)));
    }
    files.iter().for_each(|(name, text)| _ = folder.write(name, text));
    files
}

fn check_grep(folder: &Folder, index: &str, files: &[(String, Vec<u8>)], patterns: &[&[u8]]) {
    for pattern in patterns.iter().map(|pattern| OsStr::from_bytes(pattern)) {
        for (ours, theirs) in [("", "-HnaF"), (" -c", "-HcaF"), (" -l", "-laF")] {
            let mut grep = folder.program("grep");
            grep.args([theirs, "-e"]).arg(pattern).args(files.iter().map(|file| &file.0));
            let expected = grep.output().unwrap();
            let found = folder.run_with(&format!("grep {index}{ours} --"), pattern);
            let found = quietly(found, expected.status.code().unwrap());
            assert!(found == expected.stdout, "grep{ours} {pattern:?}");
        }
    }
}

fn check_scans(folder: &Folder, index: &str, files: &[(String, Vec<u8>)], patterns: &[&str]) {
    let (mut counts, mut hits) = (String::new(), String::new());
    for pattern in patterns {
        let mut count = 0;
        for (name, text) in files {
            for offset in scan(text, pattern.as_bytes()) {
                hits += &format!("{name}\t{offset}\t{pattern}\n");
                count += 1;
            }
        }
        counts += &format!("{count}\t{pattern}\n");
    }
    let patterns = patterns.join(" ");
    assert_eq!(folder.ok(&format!("count {index} {patterns}")), counts);
    assert!(folder.ok(&format!("locate {index} {patterns}")) == hits);
}

#[test]
fn every_profile_and_rate_answers_as_grep_and_a_scan_do() {
    let folder = Folder::new();
    let files = tree(&folder, 300);
    let patterns: [&[u8]; 11] = [
        b"a",
        b"ab",
        b"hh",
        b"",
        b"b\r",
        b"-x.*[",
        b"\xff",
        b"final\nhg",
        b"zz\n",
        b"aba\r",
        b"zz",
    ];
    for options in ["--profile fast", "--profile small --sample-rate 1", "--sample-rate 100000"] {
        folder.ok(&format!("index -o i {options} tree"));
        check_grep(&folder, "i", &files, &patterns);
        check_scans(&folder, "i", &files, &["a", "zz", "aa", "aba", "newline"]);
        for (name, text) in &files {
            assert_eq!(&quietly(folder.run(&format!("extract i {name}")), 0), text);
        }
    }
}

#[test]
fn shards_answer_as_one_index() {
    let folder = Folder::new();
    let files = tree(&folder, 150_000);
    let summary =
        folder.json(&format!("index --json -o i tree {}", folder.least_memory("tree/z/0")));
    assert!(summary[0]["shards"].as_u64().unwrap() > 2);
    assert_eq!(summary[0]["bytes"], folder.read("i").len());
    check_grep(&folder, "i", &files, &[b"a", b"ab", b"hgfe", b"final"]);
    check_scans(&folder, "i", &files, &["hgfe", "ab", "hg", "zz", "c", "final"]);
    assert!(folder.ok("extract i tree/z/5").as_bytes() == files[11].1);

    let all = folder.ok("locate i a");
    let all: Vec<_> = all.lines().collect();
    for max in [1, 9, 100_000, 1_000_000] {
        let some = folder.ok(&format!("locate i a -j 2 --max {max}"));
        assert_eq!(some.lines().count(), max.min(all.len()));
        let mut rest = all.iter();
        assert!(some.lines().all(|hit| rest.any(|&known| known == hit)));
    }
    assert_eq!(quietly(folder.run("locate i a --max 0"), 1), b"");
}

#[test]
fn several_indexes_answer_as_one() {
    let folder = Folder::new();
    let files = tree(&folder, 300);
    folder.write("parts/notes.txt", "no index");
    let first: Vec<_> = files[..6].iter().map(|file| file.0.as_str()).collect();
    folder.ok(&format!("index -o parts/1.sqx {}", first.join(" ")));
    folder.ok("index -o parts/2.sqx --profile small tree/z");
    for index in ["parts", "parts/1.sqx --also parts/2.sqx", "parts --also ./parts/1.sqx"] {
        check_grep(&folder, index, &files, &[b"ab", b"final"]);
        check_scans(&folder, index, &files, &["ab", "hg"]);
        assert_eq!(folder.ok(&format!("extract {index} tree/a.txt 3..8")), "final");
    }
    assert_eq!(folder.ok("verify parts"), "parts/1.sqx: ok\nparts/2.sqx: ok\n");
    folder.says("count parts/1.sqx parts/2.sqx ab", 0, "--also");
    folder.fails("count tree ab", "no *.sqx index");
}

#[test]
fn many_patterns_keep_their_order() {
    let folder = Folder::new();
    let numbers = |step| (0..70_000).step_by(step).map(|n| format!("<{n}>\n")).collect::<String>();
    folder.write("text", numbers(7)).write("patterns", numbers(1)).ok("index -o i text");
    let counts = (0..70_000).map(|n| format!("{}\t<{n}>\n", u8::from(n % 7 == 0)));
    assert!(folder.ok("count i -f patterns") == counts.collect::<String>());
    let (mut hits, mut offset) = (String::new(), 0);
    for pattern in numbers(7).lines() {
        hits += &format!("text\t{offset}\t{pattern}\n");
        offset += pattern.len() + 1;
    }
    assert!(folder.ok("locate i -f patterns") == hits);
}

#[test]
fn extract_takes_ranges_and_refuses_wrong_ones() {
    let folder = Folder::new();
    folder.write("f", "0123456789").ok("index -o i .");
    let parts = [("2..5", "234"), ("7..", "789"), ("..2", "01"), ("10..", ""), ("4..4", "")];
    for (range, part) in parts {
        assert_eq!(folder.ok(&format!("extract i f {range}")), part);
    }
    let expected = json!({"name": "./f", "start": 8, "end": 10, "text": "89", "file": "./f"});
    assert_eq!(folder.json("extract i ./f 8.. --json"), [expected]);
    folder.fails("extract i f 2..11", "whose length is 10");
    folder.fails("extract i f 11..", "whose length is 10");
    folder.fails("extract i f 5..2", "ends before it starts");
    folder.fails("extract i f 5", "such as 100..200");
    folder.fails("extract i g", "no document is named g");
}

#[test]
fn info_tells_the_documents_and_the_space() {
    let folder = Folder::new();
    folder.write("b", "12345").write("a", "").ok("index -o i b a --profile small --sample-rate 4");
    assert_eq!(folder.ok("info i --documents"), "b\t5\na\t0\n");
    let overview = folder.ok("info i");
    for part in ["documents    2\n", "profile      small\n", "   5  b\n", "100.0%  shards\n", "bwt"]
    {
        assert!(overview.contains(part), "{part:?} in {overview}");
    }
    let mut info = folder.json("info i --json").remove(0);
    assert!(info["space"].take()["bytes"].as_u64().unwrap() > 0);
    let expected = json!({
        "index": "i", "kinds": ["text"], "symbol_bits": 8, "documents": 2, "symbols": 5, "shards": 1,
        "profile": "small", "sample_rate": 4, "bytes": folder.read("i").len(), "space": null,
    });
    assert_eq!(info, expected);
    let first = json!({"name": "b", "length": 5, "kind": "text"});
    assert_eq!(folder.json("info i --json --documents")[0], first);
}
