//! Levels of security, and chains that a person has edited.

use super::*;

type Edit = fn(&mut Primes);

#[test]
fn each_level_of_security_holds_the_modulus_to_its_row() {
    let levels = [Security::Bits128, Security::Bits192, Security::Bits256];
    assert_eq!(levels.map(|level| level.max_modulus_bits(8192)), [214, 147, 114]);
    assert_eq!(levels.map(|level| level.max_modulus_bits(131_072)), [3523, 2411, 0]);
    for (security, dimension) in levels.into_iter().flat_map(|l| [(l, 4096), (l, 65536)]) {
        let limit = security.max_modulus_bits(dimension);
        let mut spec = Spec::new(Ring::new(dimension, 3, 1).unwrap(), 0);
        (spec.base_bits, spec.special_bits, spec.security) = (30.0, 0.0, security);
        spec.level_bits = vec![f64::from(limit) - 30.5];
        assert!(spec.validate().is_ok());
        spec.level_bits[0] += 1.0;
        assert!(matches!(spec.validate(), Err(Error::Insecure { limit: l, .. }) if l == limit));
    }
    assert_eq!([Security::Bits128 as u8, Security::Insecure as u8], [0, 1]);
}

#[test]
fn an_edited_chain_is_refused_with_its_cause() {
    let ring = Ring::new(8192, 65537, 1).unwrap();
    let chain = Spec::new(ring, 1).validate().unwrap().to_primes();
    let refusal = |security, edit: Edit| {
        let mut chain = chain.clone();
        edit(&mut chain);
        Parameters::from_primes(ring, &chain, security).unwrap_err().to_string()
    };
    let edits: [(&str, Edit); 13] = [
        ("not prime", |c| c.special[0] = 16385 * 16385),
        ("not prime", |c| c.levels[1][0] = 0),
        ("repeated", |c| c.special[0] = c.levels[0][0]),
        ("repeated", |c| c.special[0] = 65537),
        ("not 1 modulo", |c| c.levels[1][0] = 1_000_003),
        ("too many primes", |c| c.special = vec![c.special[0]; 256]),
        ("do not divide up", |c| *c = Primes::default()),
        ("do not divide up", |c| c.levels.push(Vec::new())),
        ("do not divide up", |c| c.digits.push(0)),
        ("do not divide up", |c| c.digits = vec![usize::MAX, 1 + c.levels.concat().len()]),
        ("too small to decrypt", |c| c.output = 0),
        ("too small to decrypt", |c| c.output = usize::MAX),
        ("flood's security", |c| c.flood_security = 39),
    ];
    for (cause, edit) in edits {
        let message = refusal(Security::Bits128, edit);
        assert!(message.contains(cause), "{message}");
    }
    assert!(refusal(Security::Bits192, |_| {}).contains("which allows 147"));
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_chain_as_data_gives_the_same_parameters(ring in any_ring(), depth in 0..5usize, slack in 0.0..90.0, digit_bits in 0.0..200.0) {
        let mut spec = toy(ring, depth, slack);
        spec.digit_bits = digit_bits;
        let parameters = spec.validate().unwrap();
        let chain = parameters.to_primes();
        prop_assert_eq!(&chain.levels[0], parameters.primes(0));
        prop_assert_eq!(Parameters::from_primes(ring, &chain, Security::Insecure), Ok(parameters));
    }
}

#[test]
fn the_flood_and_the_bounds_follow_the_statistical_security() {
    let ring = |bits| Ring::new(8192, 65537, 1).unwrap().with_statistical_security(bits);
    let [usual, strict] = [40, 64].map(|bits| Spec::new(ring(bits).unwrap(), 0));
    assert_eq!((usual.flood_security, strict.flood_security), (40, 64));
    assert!(strict.base_bits >= usual.base_bits + 24.0);
    let [usual, strict] = [usual, strict].map(|spec| spec.validate().unwrap().ring().noise());
    assert!(strict.fresh() > usual.fresh() && strict.rounding() > 1.25 * usual.rounding());
    assert_eq!(strict.failure_log2(1.0), usual.failure_log2(1.0) - 24.0);

    assert_eq!([19, 81].map(ring), [19, 81].map(|bits| Err(Error::StatisticalSecurity(bits))));
    let mut weak = Spec::new(ring(39).unwrap(), 0);
    assert_eq!(weak.validate(), Err(Error::UnratedStatisticalSecurity(39)));
    weak.security = Security::Unrated;
    assert_eq!(weak.validate().unwrap().security(), Security::Unrated);
}
