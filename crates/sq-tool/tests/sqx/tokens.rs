//! Files of integers.

use serde_json::json;

use super::*;

#[test]
fn tokens_are_found_as_a_scan_finds_them() {
    for (format, width, largest) in [("u16", 2, 65_535), ("u32", 4, u32::MAX)] {
        let (folder, mut rng) = (Folder::new(), Rng::with_seed(3));
        // The first bytes are those of a byte-order mark.
        let mut tokens = vec![0xfeff];
        tokens.extend((0..40_000).map(|_| [0, 10, 13, 300, largest][rng.usize(..5)]));
        let bytes: Vec<u8> =
            tokens.iter().flat_map(|t| t.to_le_bytes()[..width].to_vec()).collect();
        folder.write("t", &bytes).write("u.gz", gzip(&bytes));
        folder.ok(&format!("index -o i --format {format} t u.gz"));

        let offsets: Vec<_> = scan(&tokens, &[largest, 0, 10]).collect();
        let hits =
            ["t", "u.gz"].map(|name| offsets.iter().map(move |at| format!("{name}\t{at}\n")));
        let hits: String = hits.into_iter().flatten().collect();
        for pattern in ["L,0,10", "L 0 10", "[L, 0, 10]"] {
            let pattern = pattern.replace('L', &largest.to_string());
            assert_eq!(text(&quietly(folder.run_with("locate i", pattern), 0)), hits);
        }
        for file in layouts("65279\n7 7\n") {
            assert_eq!(folder.write("p", file).ok("count i -f p"), "2\t65279\n0\t7 7\n");
        }
        assert_eq!(folder.ok("extract i t ..2"), format!("65279 {}\n", tokens[1]));
        assert_eq!(folder.json("extract i t --json")[0]["tokens"], json!(tokens));
        assert!(quietly(folder.run("extract i u.gz --binary"), 0) == bytes);

        folder.fails(&format!("count i {}", u64::from(largest) + 1), &format!("up to {largest}"));
        folder.write("p", "1\n2 x\n").fails("count i -f p", "p:2: 'x' is not a token");
        folder.fails("count i ,", "empty");
        folder.fails("grep i 1", "no lines");
        folder.fails("locate i --bed 1", "index of tokens");
        folder
            .write("odd", "123")
            .fails(&format!("index -o i --format {format} odd"), "its length, 3,");
        folder.ok("index -o bytes odd");
        folder.fails("count i --also bytes 1", "differ in width");
    }
}
