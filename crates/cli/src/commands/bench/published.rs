//! The points in the plots of arXiv 2402.16393, all for m = 2^10, against log2 n.
//!
//! The paper draws its last points at n = 4191304, and its text calls that 2^22. APSU's two are
//! not the paper's: `docs/performance.md` has their method.

use crate::svg::{Series, megabytes_position};

const HELIB: &str = "Paper: Protocol 1 on HElib, 48-byte items, 115-bit security (97 at 2^22)";
const MACHINE: &str = "Xeon Gold 6330, 56 threads; m = 1024; arXiv 2402.16393";
const QUOTED: &str = "m = 1024; as quoted in arXiv 2402.16393";

/// Values at every second power of two, from `2^first`.
fn series(name: &str, source: &str, first: i32, values: &[f64]) -> Series {
    let points = (first..).step_by(2).zip(values.iter().copied()).collect();
    Series { name: name.into(), source: source.into(), is_dashed: true, points }
}

pub(super) fn receiver_seconds() -> Vec<Series> {
    vec![series(HELIB, MACHINE, 10, &[13.18, 18.7, 35.35, 99.54, 326.03, 1404.9, 5751.24])]
}

pub(super) fn sender_seconds() -> Vec<Series> {
    vec![series(HELIB, MACHINE, 10, &[2.16; 7])]
}

pub(super) fn megabytes() -> Vec<Series> {
    let quoted = |name: &str, first, values: &[f64]| {
        series(&format!("{name}, 16-byte items"), QUOTED, first, values)
    };
    vec![
        series(HELIB, MACHINE, 10, &[8.39, 8.39, 8.39, 8.39, 8.39, 8.39, 8.5]),
        quoted("Tu et al., CCS 2023", 10, &[1.61, 1.61, 2.68, 2.68, 2.37, 2.77]),
        quoted("Zhang et al., USENIX Security 2023", 10, &[0.23, 0.53, 1.76, 6.25, 26.17, 104.28]),
        quoted("Zhang et al., IACR ePrint 2024", 18, &[3.9, 6.8, 11.19]),
    ]
}

/// Its parameter files `16M-1024.json` and `1M-1024-com.json`.
pub(super) fn apsu() -> Series {
    Series {
        name: "APSU, Tu et al., CCS 2023: two parameter sets, with hashing and no flood".into(),
        source: "AMD EPYC (family 25), 2 threads, avx2; m = 1024; log n = 20".into(),
        is_dashed: true,
        points: vec![(megabytes_position(2.56), 23.1), (megabytes_position(5.41), 17.7)],
    }
}
