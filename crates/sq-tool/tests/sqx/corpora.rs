//! JSON Lines, and the token files of NumPy and Megatron.

use sq_corpus::Corpus;

use super::packed::zstd;
use super::*;

/// The name, text and fields of each document.
fn documents(folder: &Folder) -> Vec<(String, String, Option<String>)> {
    let corpus = Corpus::<u8>::open(&[folder.path("i")]).unwrap();
    let all = corpus.documents().map(|one| {
        (
            text(one.name()),
            text(&one.extract(0..one.len()).unwrap()),
            one.fields().map(String::from),
        )
    });
    all.collect()
}

/// Each document as `name=tokens`.
fn tokens(folder: &Folder) -> String {
    let names = folder.ok("info --documents i");
    let document = |line: &str| {
        let name = line.split('\t').next().unwrap();
        format!("{name}={}", text(&quietly(folder.run_with("extract i", name), 0)).trim_end())
    };
    Vec::from_iter(names.lines().map(document)).join("; ")
}

#[test]
fn each_line_of_json_is_a_document_and_keeps_its_other_fields() {
    let folder = Folder::new();
    let lines = concat!(
        r#"{"id": 12345678901234567890123, "text": "caf\u00e9\n\ud83d\ude00", "a": {"b": [1.50, "x y\"",  null]}}"#,
        "\n{\"te\\u0078t\": \"\"}\n{\"z\": \"\u{9b}\", \"text\": \"thé\"}\n",
    );
    let fields = r#"{"id":12345678901234567890123,"a":{"b":[1.50,"x y\"",null]}}"#;
    let expected = [
        ("f:1", "café\n😀", Some(fields)),
        ("f:2", "", None),
        ("f:3", "thé", Some(r#"{"z":"\u009b"}"#)),
    ]
    .map(|(name, text, fields)| (name.to_owned(), text.to_owned(), fields.map(String::from)));
    let others = [
        lines.replace('\n', "\r\n"),
        lines.trim_end().into(),
        lines.replace("\n{", "\n\u{feff}{") + "\n \n",
    ];
    for file in
        encodings(lines).into_iter().chain(others.map(Vec::from)).chain([zstd(lines.as_bytes())])
    {
        folder.write("f", file).ok("index -o i --format jsonl f");
        assert_eq!(documents(&folder), expected);
    }
    folder.says(
        "index -o i f",
        0,
        "f: looks like a JSON Lines file, and is indexed as it is; --format jsonl",
    );
    assert_eq!(folder.ok("extract i f"), lines);
    folder.ok("index -o i --format text f");

    quietly(
        folder.piped("index -o i --format jsonl --text-field body -", br#"{"text":1,"body":"b"}"#),
        0,
    );
    assert_eq!(
        documents(&folder),
        [("(standard input):1".into(), "b".into(), Some(r#"{"text":1}"#.into()))]
    );
    folder.write("d/a.jsonl", r#"{"text":"a\ud83d"}"#).write("d/README", "About");
    folder.says("index -o i --format jsonl d", 0, "d/README: left out");
    folder.says("index -o i --format jsonl d/a.jsonl", 0, "half a character");
    assert_eq!(folder.ok("extract i d/a.jsonl:1"), "a\u{fffd}");
    folder.fails("index -o i --text-field body f", "--format jsonl");
}

#[test]
fn a_bad_line_of_json_is_an_error_with_its_file_and_number() {
    let folder = Folder::new();
    let nested =
        |depth| format!("{{\"text\":\"a\",\"a\":{}{}}}", "[".repeat(depth), "]".repeat(depth));
    folder.write("f", nested(127)).ok("index -o i --format jsonl f");
    for (line, cause) in [
        (&b"{\"text\": \"cut"[..], "not one JSON object"),
        (b"{\"text\": \"a\"} {}", "not one JSON object"),
        (
            b"{\"text\": \"a\", \"x\": -Infinity}",
            "not one JSON object: JSON has no NaN or Infinity",
        ),
        (b"{\"text\": \"a\", \"x\": NaN}", "not one JSON object: JSON has no NaN"),
        (b"words", "not a JSON object"),
        (b"[{\"text\": \"a\"}]", "an array"),
        (
            b"{\"body\": \"a\"}",
            "no field \"text\" among [\"body\"]; name the one with the text by --text-field",
        ),
        (b"{\"text\": null}", "the field \"text\" is not a string"),
        (b"{\"text\": \"a\", \"text\": \"b\"}", "the field \"text\" comes twice"),
        (b"{\"text\": \"caf\xe9\"}", "not UTF-8"),
        (nested(128).as_bytes(), "its values nest deeper than the limit of 128"),
        (nested(100_000).as_bytes(), "its values nest deeper"),
    ] {
        folder.write("d/f", [b"{\"text\": \"a\"}\n\n", line].concat());
        for path in ["d/f", "d"] {
            folder.fails(&format!("index -o i --format jsonl {path}"), &format!("d/f:3: {cause}"));
        }
    }
    // The file is sparse, and its one line goes on for 8 GiB.
    folder.write("f", format!("{{\"text\": \"{}", "a".repeat(20_000)));
    fs::File::options().write(true).open(folder.path("f")).unwrap().set_len(8 << 30).unwrap();
    folder
        .fails("index -o i --format jsonl f", "f:1: the line is longer than the limit of 256 MiB");
}

fn integers(values: &[i64], bytes: usize) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()[..bytes].to_vec()).collect()
}

fn npy(descr: &str, shape: &str, values: &[i64]) -> Vec<u8> {
    let bytes = descr[2..].parse().unwrap();
    let mut data = integers(values, bytes);
    if descr.starts_with('>') {
        data.chunks_mut(bytes).for_each(<[u8]>::reverse);
    }
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), &data].concat()
}

#[test]
fn numpy_arrays_of_any_integer_type_are_tokens() {
    let folder = Folder::new();
    for descr in ["|u1", "|i1", "<u2", ">i2", "<i4", ">u4", "<i8", ">u8"] {
        folder.write("a.npy", npy(descr, "2, 2", &[1, 0, 127, 5]));
        for format in ["auto", "u16", "u32"] {
            folder.ok(&format!("index -o i --format {format} a.npy"));
            assert_eq!(folder.ok("locate i 127,5"), "a.npy\t2\n", "{descr} {format}");
        }
    }
    let (narrow, wide) = (npy("<u2", "1,", &[65_535]), npy("<i8", "1,", &[70_000]));
    folder
        .write("d/a.npy", narrow)
        .write("d/b.npy.gz", gzip(&wide))
        .write("d/c.npy", npy("<u2", "0,", &[]));
    folder.ok("index -o i d");
    assert_eq!(tokens(&folder), "d/a.npy=65535; d/b.npy.gz=70000; d/c.npy=");
    quietly(folder.piped("index -o i -", &wide), 0);
    assert_eq!(tokens(&folder), "(standard input)=70000");
    folder.write("d/text", "text").says(
        "index -o i d",
        0,
        "d/a.npy and 2 more: looks like a NumPy file",
    );

    // As Dolma writes it.
    folder.write("flat.npy", integers(&[7, 300], 2)).says(
        "index -o i flat.npy",
        0,
        "--format u16 or u32",
    );
    folder.ok("index -o i --format u16 flat.npy");
    assert_eq!(tokens(&folder), "flat.npy=7 300");

    let whole = npy("<u2", "2, 2", &[1, 2, 3, 4]);
    let mut by_columns = whole.clone();
    by_columns[scan(&whole, b"False").next().unwrap()..][..5].copy_from_slice(b"True ");
    for (file, cause) in [
        (npy("<f4", "1,", &[0]), "floating-point"),
        (npy("<i4", "2,", &[1, -100]), "it has -100 at offset 1"),
        (wide, "it has 70000 at offset 0, and tokens are from 0 to 65535; use --format u32"),
        (whole[..whole.len() - 2].into(), "truncated"),
        (whole[..20].into(), "header is cut"),
        (whole.repeat(2), "more bytes follow"),
        (by_columns, "stored by columns"),
    ] {
        folder.write("f", file).fails("index -o i --format u16 f", cause);
    }
}

#[test]
fn a_separator_cuts_a_flat_file_into_documents() {
    let folder = Folder::new();
    for values in [&[1, 2, 9, 9, 3][..], &[1, 2, 9, 9, 3, 9], &[9, 1, 2, 9, 9, 3]] {
        folder.write("f", integers(values, 2)).ok("index -o i --format u16 --separator 9 f");
        assert_eq!(tokens(&folder), "f:1=1 2; f:2=; f:3=3");
    }
    folder.says("index -o i --format u16 --separator 8 f", 0, "f: has no token 8");
    folder.fails("index -o i --format u16 --separator 65536 f", "tokens end at 65535");
    folder.fails("index -o i --separator 9 f", "--separator is for flat files of tokens");
    // The separator ends one piece of the reading, and starts the next.
    let long = [vec![1; 16_383], vec![9], vec![2; 16_384], vec![9, 3]].concat();
    folder.write("f", npy("<i4", "32770,", &long)).ok("index -o i --separator 9 f");
    assert_eq!(folder.ok("info --documents i"), "f:1\t16383\nf:2\t16384\nf:3\t1\n");
}

fn idx(code: u8, lengths: &[i64], starts: &[i64], bounds: &[i64]) -> Vec<u8> {
    let counts = integers(&[lengths.len() as i64, bounds.len() as i64], 8);
    let lists = [integers(lengths, 4), integers(starts, 8), integers(bounds, 8)].concat();
    [b"MMIDIDX\0\0", &integers(&[1], 8)[..], &[code], &counts, &lists].concat()
}

#[test]
fn the_idx_of_megatron_says_where_its_documents_are() {
    let folder = Folder::new();
    for (code, bytes) in [(4, 4), (5, 8), (8, 2)] {
        folder.write("d/t.bin", integers(&[1, 2, 3, 4, 500], bytes as usize));
        folder.write("d/t.idx", idx(code, &[2, 1, 2], &[0, 2 * bytes, 3 * bytes], &[0, 2, 2, 3]));
        for path in ["d/t.bin", "d/t.idx", "d/t", "d", "d/t.bin d/t.idx"] {
            folder.ok(&format!("index -o i --format megatron {path}"));
            assert_eq!(
                folder.ok("info --documents i"),
                "d/t.bin:1\t3\nd/t.bin:2\t0\nd/t.bin:3\t2\n"
            );
        }
        assert_eq!(tokens(&folder), "d/t.bin:1=1 2 3; d/t.bin:2=; d/t.bin:3=4 500");
    }
    folder.ok("index -o i --format u16 d/t.bin");
    assert_eq!(tokens(&folder), "d/t.bin=1 2 3 4 500");
    folder.says("index -o i d/t.bin", 0, "--format megatron");

    let line = "index -o i --format megatron d/t.bin";
    folder.write("d/t.idx", idx(8, &[1, 2], &[6, 0], &[0, 1])).says(
        line,
        0,
        "last tokens are in no document",
    );
    assert_eq!(tokens(&folder), "d/t.bin:1=4; d/t.bin:2=1 2");
    for (file, cause) in [
        (idx(8, &[6], &[0], &[0, 1]), "d/t.bin: it is truncated"),
        (idx(8, &[5], &[0], &[0, 2]), "d/t.idx: the bounds"),
        (idx(8, &[-1], &[0], &[0, 1]), "negative"),
        (idx(7, &[5], &[0], &[0, 1]), "no integer"),
        (idx(8, &[5], &[0], &[0, 1])[..50].into(), "d/t.idx: it is truncated"),
        (b"other".into(), "does not start as Megatron's"),
    ] {
        folder.write("d/t.idx", file).fails(line, cause);
    }
    fs::remove_file(folder.path("d/t.idx")).unwrap();
    folder.fails(line, "cannot read d/t.idx");
    folder.fails("index -o i --format megatron -", "must both be files");
}
