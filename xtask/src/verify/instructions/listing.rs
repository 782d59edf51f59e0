//! The functions of an x86-64 program and what they call, from the text that `objdump` prints.

use std::collections::BTreeMap;

/// Counting bits without POPCNT takes this mask, in 32 or 64 bits, or else a vector sum of bytes after
/// shifts. Reversing bits takes the mask too, but swaps bytes and does not multiply.
const PAIRS_MASK: &str = "$0x33333333";
const BYTE_SUM: [&str; 2] = ["$0x101010101010101,", "$0x1010101,"];

#[derive(Debug, Default)]
pub(super) struct Function {
    pub(super) name: String,
    /// The addresses that it calls or jumps to, or takes.
    pub(super) targets: Vec<u64>,
    has_pairs_mask: bool,
    has_byte_sum: bool,
    has_vector_shift: bool,
    has_vector_byte_sum: bool,
}

impl Function {
    pub(super) fn counts_bits_in_software(&self) -> bool {
        self.has_pairs_mask && self.has_byte_sum
            || self.has_vector_shift && self.has_vector_byte_sum
    }

    fn read(&mut self, instruction: &str, table: &BTreeMap<u64, u64>) {
        self.has_pairs_mask |= instruction.contains(PAIRS_MASK);
        self.has_byte_sum |= BYTE_SUM.iter().any(|factor| instruction.contains(factor));
        self.has_vector_shift |= instruction.starts_with("psrlw");
        self.has_vector_byte_sum |= instruction.starts_with("psadbw");
        // An address is printed before the name of its symbol.
        let before_name = instruction.split_once(" <").map(|(before, _)| before);
        if let Some(address) = before_name.and_then(|before| hex(before.rsplit(' ').next()?)) {
            self.targets.push(table.get(&address).copied().unwrap_or(address));
        }
    }
}

fn hex(digits: &str) -> Option<u64> {
    u64::from_str_radix(digits, 16).ok()
}

/// The functions by address. Most calls between crates go through a table, which `relocations` gives.
pub(super) fn parse(code: &str, relocations: &str) -> BTreeMap<u64, Function> {
    let entry = |line: &str| {
        let (place, target) = (line.split(' ').next()?, line.split_once("*ABS*+0x")?.1);
        Some((hex(place)?, hex(target.trim())?))
    };
    let table = relocations.lines().filter_map(entry).collect();
    let mut functions: Vec<(u64, Function)> = Vec::new();
    for line in code.lines() {
        if let (Some((_, instruction)), Some((_, last))) =
            (line.split_once(":\t"), functions.last_mut())
        {
            last.read(instruction, &table);
        } else if let Some((address, name)) =
            line.strip_suffix(">:").and_then(|l| l.split_once(" <"))
        {
            let function = Function { name: name.into(), ..Function::default() };
            functions.extend(hex(address).map(|address| (address, function)));
        }
    }
    functions.into_iter().collect()
}
