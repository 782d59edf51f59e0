//! Each kind of map, against a sorted list.

use sq_alphabet::Alphabet;
use sq_testkit::Rng;

#[test]
fn codes_are_the_ranks_of_the_distinct_symbols() {
    let mut rng = Rng::with_seed(1);
    // No symbols; and what takes no map, a list, a table, a bitmap and a hash table.
    for (len, range) in
        [(0, 1), (3000, 20), (9, 1 << 50), (300, 900), (3000, 60_000), (3000, 1 << 60)]
    {
        let symbols: Vec<u64> = (0..len).map(|_| 77 + rng.u64(..range)).collect();
        let mut distinct = symbols.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let alphabet = Alphabet::new(&symbols, |distinct| distinct);
        assert_eq!(alphabet.len(), distinct.len());
        for symbol in symbols.iter().flat_map(|&at| [at - 1, at, at + 1]).chain([0, u64::MAX]) {
            let place = distinct.binary_search(&symbol);
            assert_eq!(alphabet.code(symbol), place.ok(), "{symbol}, in a range of {range}");
            assert_eq!(alphabet.codes_below(symbol), place.unwrap_or_else(|below| below));
        }
        let mut codes = vec![0_u64; len];
        alphabet.encode(&symbols, &mut codes);
        assert!(
            codes.iter().map(|&code| alphabet.symbol(code as usize)).eq(symbols.iter().copied())
        );
        alphabet.decode(&mut codes);
        assert_eq!(codes, symbols);
    }
}
