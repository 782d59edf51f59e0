//! Documents and pattern files as people save them.

use super::*;

impl Folder {
    /// The bytes of an index's shards: all but its header, its directory, its list of files and its checksum.
    pub(super) fn shards(&self, index: &str) -> Vec<u8> {
        let bytes = self.read(index);
        let directory = u64::from_le_bytes(bytes[56..64].try_into().unwrap()) as usize;
        let base = self.0.path().canonicalize().unwrap();
        // The list starts with the working folder, or with the path `-`.
        let starts = [base.as_os_str().as_encoded_bytes(), b"-\0"];
        let end =
            starts.iter().find_map(|start| scan(&bytes[..bytes.len() - 8], start).last()).unwrap();
        let shards = &bytes[64 + directory.next_multiple_of(64)..end];
        shards[..=shards.iter().rposition(|&byte| byte != 0).unwrap()].to_vec()
    }
}

const TEXT: &str = "café au lait\n\nthé 日本\nun café\n";

#[test]
fn marks_encodings_and_gzip_give_the_same_index() {
    let folder = Folder::new();
    let long = TEXT.repeat(2500);
    for content in [TEXT, &long] {
        folder.write("f", content).ok("index -o clean f");
        for file in encodings(content) {
            folder.write("f", &file).ok("index -o i f");
            assert!(folder.shards("i") == folder.shards("clean"));
        }
    }
}

#[test]
fn only_one_mark_is_dropped_and_only_faulty_bytes_get_a_warning() {
    let (folder, content) =
        (Folder::new(), "\u{feff}a real \u{fffd}, and \u{1f600}\n".repeat(3000));
    let marked = format!("\u{feff}{content}");
    for file in [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), marked.into()]
    {
        folder.write("f", file).ok("index -o i f");
        assert!(folder.ok("extract i f") == content);
    }
    folder.write("f", b"a\x82").says("index -o i -E shift_jis f", 0, "not Shift_JIS");
    assert_eq!(folder.ok("extract i f"), "a\u{fffd}");
}

#[test]
fn raw_keeps_the_bytes() {
    let folder = Folder::new();
    for file in encodings(TEXT).into_iter().chain([b">a\nAC\n".into(), b"caf\xe9".into()]) {
        folder.write("d/f", &file).ok("index -o i --format raw d");
        assert_eq!(quietly(folder.run("extract i d/f"), 0), file);
    }
    folder.write("f", gzip("\u{feff}a")).ok("index -o i --encoding none f");
    assert_eq!(folder.ok("extract i f"), "\u{feff}a");
    folder.says("index -o i --format raw f", 0, "looks like a gzip file");
    folder.fails("index -o i --format raw --encoding latin1 f", "--encoding is for text");
}

#[test]
fn line_ends_do_not_change_the_hits() {
    let folder = Folder::new();
    for content in [TEXT.into(), TEXT.replace('\n', "\r\n"), TEXT.trim_end().into()] {
        folder.write("f", content).ok("index -o i f");
        assert_eq!(folder.ok("grep i café").replace('\r', ""), "f:1:café au lait\nf:4:un café\n");
    }
    folder.write("f", TEXT.replace('\n', "\r")).says("index -o i f", 0, "CR alone");
}

#[test]
fn decomposed_text_gets_a_warning() {
    let folder = Folder::new();
    for text in ["cafe\u{301}", "c\u{327}a", "\u{1112}\u{1161}\u{11ab}", "か\u{3099}"] {
        folder.write("f", format!("{}{text}\n", "plain\n".repeat(50_000)));
        folder.says("index -o i f", 0, "f: has accents or syllables in parts (Unicode NFD)");
    }
    folder.write("f", r#"{"text": "cafe\u0301"}"#).says(
        "index -o i --format jsonl f",
        0,
        "f: row 1 has accents",
    );
    folder.write("f", "café ça 한 が\n").write("binary", b"\0e\xcc\x81").ok("index -o i f binary");
}

#[test]
fn an_unmarked_encoding_gets_a_message_that_names_the_option() {
    let folder = Folder::new();
    folder.write("clean", "un café\n").ok("index -o clean.sqx clean");
    for (file, encoding, status) in [
        (b"un caf\xe9\n".to_vec(), "windows-1252", 1),
        (utf16("un café\n", u16::to_le_bytes), "utf-16le", 2),
        (utf16("un café\n", u16::to_be_bytes), "utf-16be", 2),
    ] {
        let option = format!("--encoding {encoding}");
        folder.write("f", file).says("index -o i f", 0, &option);
        folder.ok(&format!("index -o i f {option}"));
        assert_eq!(folder.ok("extract i f"), "un café\n");
        folder.says("count clean.sqx -f f", status, &option);
        assert_eq!(folder.ok(&format!("count clean.sqx -f f {option}")), "1\tun café\n");
    }
    folder.write("f", b"\xff\xfe\0\0a\0\0\0").says("index -o i f", 0, "UTF-32");
    folder.fails("count i -f f", "UTF-32");
    folder.write("f", b"\xff\xfea\0b").says("index -o i f", 0, "not UTF-16LE");
    folder.fails("index -o i f --encoding klingon", "such as utf-16le");
}

#[test]
fn pattern_files_give_the_same_hits_however_they_are_saved() {
    let folder = Folder::new();
    folder.write("f", TEXT).ok("index -o i f");
    let expected = "2\tcafé\n1\té 日本\n0\tabsent\n";
    for file in layouts("café\né 日本\nabsent\n") {
        assert_eq!(
            folder.write("p", &file).ok("count i -f p"),
            expected,
            "{}",
            file.escape_ascii()
        );
    }
    assert_eq!(quietly(folder.piped("count i un -f -", b"lait"), 0), b"1\tun\n1\tlait\n");
    assert_eq!(folder.write("p", "café \n").says("count i -f p", 0, "p:1: spaces"), "1\tcafé \n");
    assert_eq!(
        folder.write("p", "lait\r\n \n").ok("count i --format raw -f p"),
        "0\tlait\\r\n4\t \n"
    );
    assert_eq!(folder.write("p", "\n").says("count i -f p", 1, "no patterns"), "");
    folder.fails("count i -f missing", "cannot read missing");
}

#[test]
fn a_file_that_is_read_twice_is_warned_of_once() {
    let file =
        [utf16("\u{feff}>a ", u16::to_le_bytes), vec![0, 0xd8], utf16("\nAC\n", u16::to_le_bytes)];
    let output = Folder::new().write("f.fa", file.concat()).run("index -o i f.fa");
    assert_eq!(text(&output.stderr).matches("not UTF-16LE").count(), 1);
}

#[test]
fn extract_takes_names_as_they_are_printed_and_reports_the_true_one() {
    let folder = Folder::new();
    folder.write("a\tb", "tab").write("c\\n", "backslash").ok("index -o i .");
    assert_eq!(folder.ok("locate i tab"), "./a\\tb\t0\n");
    assert_eq!(folder.ok("extract i ./a\\tb"), "tab");
    assert_eq!(folder.ok("extract i c\\n"), "backslash");
    assert_eq!(folder.json("extract --json i a\\tb")[0]["name"], "./a\tb");
}

#[test]
fn a_well_known_format_is_named_with_how_to_convert_it() {
    let tar = [&[0; 257][..], b"ustar\x0000"].concat();
    for (content, format, advice) in [
        (&b"LOCUS       X  6 bp  DNA\nORIGIN\n  1 gaattc\n//\n"[..], "a GenBank", "seqret"),
        (b"\xef\xbb\xbfID   X; SV 1; 6 BP.\r\nSQ   Sequence\r\n", "an EMBL", "seqret"),
        (b"CLUSTAL W\n\na  GAATTC\n", "a Clustal", "seqret"),
        (b"# STOCKHOLM 1.0\na GAATTC\n//\n", "a Stockholm", "seqret"),
        (b" 1 6\na         GAATTC\n", "a PHYLIP", "seqret"),
        (b">P1;a\nsome protein, whole\nMKVL*\n", "a PIR", "seqret"),
        (b"@HD\tVN:1.6\n", "a SAM", "samtools fastq"),
        (&gzip(b"BAM\x01\0\0\0\0"), "a BAM", "samtools fastq"),
        (b"\x43\x27\x41\x1a\0\0\0\0", "a 2bit", "twoBitToFa"),
        (b"Obj\x01\0", "an Avro", "--format jsonl"),
        (b"PK\x03\x04\0", "a zip", "unzip"),
        (&gzip(tar), "a tar", "tar -xf"),
    ] {
        let folder = Folder::new();
        folder.write("d/f", content).write("d/g", content);
        for (output, name) in [
            (folder.run("index -o i d/f"), "d/f"),
            (folder.piped("index -o i -", content), "(standard input)"),
            (folder.run("index -o i d"), "d/f and 1 more"),
        ] {
            let message = text(&output.stderr);
            assert!(
                message.starts_with(&format!("sqx: warning: {name}: looks like {format}")),
                "{message}"
            );
            assert!(
                message.contains(advice) && message.lines().count() == 1 && output.status.success()
            );
        }
        folder.fails("index -o i --format fasta d/f", advice);
        folder.write("g", ">a\nAC\n").ok("index -o i g");
        folder.fails("count i -f d/f", format.split_once(' ').unwrap().1);
    }
    Folder::new().write("f", "CLUSTAL W\n").ok("index -o i --format text f");
}
