//! The instruction sets that a test can run on, and a word about those that it cannot.

use std::io::Write;
use std::sync::Once;

use proptest::prelude::*;
use upsu_ntt::Backend;

const ALL: [Backend; 3] = [Backend::Portable, Backend::Avx2, Backend::Avx512];

/// The back ends that this processor and this build have, after a [report](report_missing_backends) of the
/// others.
pub fn backends() -> Vec<Backend> {
    report_missing_backends();
    Backend::available()
}

/// One of the [`backends`]. It shrinks towards the portable one.
pub fn any_backend() -> impl Strategy<Value = Backend> {
    prop::sample::select(backends())
}

/// Prints `NOT TESTED: the avx512 back end is missing` for each such back end, once in a process. The line
/// shows even if all tests pass.
///
/// # Panics
///
/// If `UPSU_REQUIRE_BACKENDS` names a back end that is not there.
pub fn report_missing_backends() {
    static REPORTED: Once = Once::new();
    let available = Backend::available();
    REPORTED.call_once(|| {
        for backend in ALL.into_iter().filter(|backend| !available.contains(backend)) {
            // The test harness would hide what `eprintln!` writes.
            let _ = writeln!(std::io::stderr(), "NOT TESTED: the {backend} back end is missing");
        }
    });
    let required = std::env::var("UPSU_REQUIRE_BACKENDS").unwrap_or_default();
    if let Some(name) = first_missing(&required, &available) {
        panic!("UPSU_REQUIRE_BACKENDS has {name}, which this processor or this build lacks");
    }
}

fn first_missing<'a>(required: &'a str, available: &[Backend]) -> Option<&'a str> {
    let mut names = required.split(',').map(str::trim).filter(|name| !name.is_empty());
    names.find(|&name| available.iter().all(|backend| backend.to_string() != name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_required_back_end_must_be_there() {
        let missing = |required| first_missing(required, &ALL[..2]);
        assert_eq!([missing(""), missing("portable, avx2")], [None, None]);
        assert_eq!([missing("avx2,avx512"), missing("avx")], [Some("avx512"), Some("avx")]);
    }
}
