//! The rule that hot paths keep their hardware instructions in the build that users get.
//!
//! This program is such a build: no flags, no LTO, and every query of every structure used from another
//! crate. So it reads its own machine code. A helper that is not inlined into an entry of `dispatch!` is
//! compiled for the baseline CPU, and shows in one of two ways: it counts bits in software, or it calls
//! an intrinsic that should be one instruction.

mod listing;

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use listing::Function;
use sq_specimens::Subject;
use sq_wavelet::WaveletMatrix;

type Program = BTreeMap<u64, Function>;

/// Why the check does not apply to this build, if it does not.
pub(crate) const SKIPPED: Option<&str> =
    if cfg!(not(all(target_arch = "x86_64", target_os = "linux"))) {
        Some("this is not x86-64 Linux")
    } else if cfg!(any(target_feature = "popcnt", debug_assertions)) {
        Some("this is not the default release build")
    } else {
        None
    };

pub(crate) fn check() -> Result<()> {
    // The oracles keep all other queries in this program; this adds those on ranges.
    std::hint::black_box(<WaveletMatrix<u8> as Subject>::query as fn(_, _));
    let code = objdump(&["--disassemble", "--demangle", "--no-show-raw-insn"])?;
    let faults = faults(&listing::parse(&code, &objdump(&["--dynamic-reloc"])?))?;
    ensure!(
        faults.is_empty(),
        "these lack `#[inline(always)]`, or a `dispatch!` above them:\n        {}",
        Vec::from_iter(faults).join("\n        ")
    );
    Ok(())
}

fn objdump(arguments: &[&str]) -> Result<String> {
    crate::commands::output_of(
        Command::new("objdump").args(arguments).arg(std::env::current_exe()?),
    )
    .context("it needs objdump, of GNU binutils")
}

fn is_hardware_entry(function: &Function) -> bool {
    function.name.contains("sq_broadword::x86::enter_v3")
}

fn is_portable_entry(function: &Function) -> bool {
    function.name.contains("sq_broadword::portable::Portable as sq_broadword::cpu::Cpu>::")
        && (function.name.contains(">::enter") || function.name.contains(">::outline"))
}

fn is_ours(function: &Function) -> bool {
    let crates = crate::layers::LAYERS.map(|name| name.replace('-', "_") + "::");
    crates.iter().any(|name| function.name.contains(name))
}

fn faults(program: &Program) -> Result<BTreeSet<String>> {
    let shows = |test: &dyn Fn(&Function) -> bool| program.values().any(test);
    ensure!(
        shows(&is_hardware_entry)
            && shows(&|f| is_portable_entry(f) && f.counts_bits_in_software()),
        "the entries of `dispatch!`, or the way that the portable ones count bits, are not recognised"
    );

    // All that our code can run at the best level: what the entries for it reach, and what our other
    // functions reach unless only the portable entries lead to them.
    let starts = |test: &dyn Fn(u64, &Function) -> bool| {
        program.iter().filter(|(at, function)| test(**at, function)).map(|(&at, _)| at).collect()
    };
    let portable = reach(program, starts(&|_, function| is_portable_entry(function)));
    let best = reach(
        program,
        starts(&|at, function| {
            is_hardware_entry(function) || is_ours(function) && !portable.contains_key(&at)
        }),
    );

    let mut faults = BTreeSet::new();
    for (at, caller) in best {
        let function = &program[&at];
        let is_intrinsic = |function: &Function| function.name.starts_with("core::core_arch::x86");
        let mut callees = function.targets.iter().filter_map(|target| program.get(target));
        let fault =
            match callees.find(|callee| is_intrinsic(callee) && !callee.name.contains("xsave")) {
                // `std` comes compiled, whatever we do.
                _ if is_intrinsic(function) || function.name.starts_with("std::") => continue,
                Some(intrinsic) => format!("calls {}", intrinsic.name),
                // Without PDEP, select in a word has the same masks.
                None if function.counts_bits_in_software() && !is_hardware_entry(function) => {
                    "counts bits in software".into()
                }
                None => continue,
            };
        let caller = caller.map(|caller| format!(", under {}", program[&caller].name));
        faults.insert(format!("{} {fault}{}", function.name, caller.unwrap_or_default()));
    }
    Ok(faults)
}

/// The functions that `starts` lead to without passing a portable entry, each with one of its callers.
fn reach(program: &Program, starts: Vec<u64>) -> BTreeMap<u64, Option<u64>> {
    let mut reached: BTreeMap<_, _> = starts.iter().map(|&at| (at, None)).collect();
    let mut waiting = starts;
    while let Some(at) = waiting.pop() {
        for &target in &program[&at].targets {
            let is_new = !reached.contains_key(&target);
            if is_new && program.get(&target).is_some_and(|callee| !is_portable_entry(callee)) {
                reached.insert(target, Some(at));
                waiting.push(target);
            }
        }
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    const POPCOUNT: &str =
        " 1:\tmovabs $0x3333333333333333,%rax\n 2:\tmovabs $0x101010101010101,%rcx";

    /// The faults of a program whose two entries and whose one helper have these instructions.
    fn faults_of(hardware: &str, portable: &str, helper: &str) -> Vec<String> {
        let code = format!(
            "10 <sq_broadword::x86::enter_v3>:\n{hardware}\n\
             20 <<sq_broadword::portable::Portable as sq_broadword::cpu::Cpu>::enter>:\n\
             {POPCOUNT}\n{portable}\n\
             30 <sq_bitmap::helper>:\n{helper}\n\
             40 <core::core_arch::x86_64::bmi2::_pdep_u64>:\n"
        );
        let relocations = "0000000000000090 R_X86_64_RELATIVE  *ABS*+0x0000000000000030";
        Vec::from_iter(faults(&listing::parse(&code, relocations)).unwrap())
    }

    #[test]
    fn only_portable_code_may_count_bits_in_software() {
        let (call, through_table) =
            (" 3:\tcall   30 <helper>", " 3:\tcall   *0x8(%rip)  # 90 <table>");
        assert!(faults_of("", call, POPCOUNT).is_empty());
        assert!(faults_of(call, call, "").is_empty());
        assert_eq!(faults_of("", "", POPCOUNT), ["sq_bitmap::helper counts bits in software"]);
        assert_eq!(
            faults_of(through_table, call, POPCOUNT),
            ["sq_bitmap::helper counts bits in software, under sq_broadword::x86::enter_v3"]
        );
    }

    #[test]
    fn no_intrinsic_may_be_called() {
        let faults = faults_of("", "", " 3:\tjmp    40 <intrinsic>");
        assert_eq!(faults, ["sq_bitmap::helper calls core::core_arch::x86_64::bmi2::_pdep_u64"]);
    }

    #[test]
    fn a_program_without_the_entries_does_not_pass() {
        assert!(faults(&Program::new()).is_err());
    }
}
