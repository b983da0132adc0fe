//! Each encoding, there and back.

use proptest::prelude::*;
use upsu_proptest::seeded;

use super::*;

const NONCE: Nonce<'static> = (&[7; 32], 0);

fn codec(characteristic: u64, degree: usize, max_bytes: usize) -> (ItemCodec, Field) {
    (
        ItemCodec::new(FieldSize { characteristic, degree }, max_bytes, 2),
        Field::new(characteristic, degree).unwrap(),
    )
}

/// A fingerprint by its definition.
fn fingerprint(field: FieldSize, item: &[u8], salt: &Salt, which: usize) -> Vec<u64> {
    let mut stream = vec![0; 16 * field.degree * (which + 1)];
    blake3::Hasher::new_keyed(salt).update(item).finalize_xof().fill(&mut stream);
    let coordinate =
        |bytes: &_| (u128::from_le_bytes(*bytes) % u128::from(field.characteristic)) as u64;
    stream.as_chunks().0[which * field.degree..].iter().map(coordinate).collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    /// A few items are a byte longer than a block.
    #[test]
    fn fingerprints_are_keyed_blake3(
        (p, d) in prop::sample::select(vec![(3, 7), (34_359_738_319, 2), (u64::MAX - 58, 1)]),
        max_bytes in 64..66usize,
        items in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..66), 0..40),
        salt: Salt,
        which in 0..6usize,
    ) {
        let (codec, field) = codec(p, d, max_bytes);
        let items: Vec<_> = items.iter().map(Vec::as_slice).collect();
        let expected = items.iter().map(|item| fingerprint(codec.field, item, &salt, which));
        let points = codec.points(&field, &items, &salt, which);
        prop_assert_eq!(points.reveal(), field.poly(expected).unwrap().reveal());
    }

    #[test]
    fn an_exact_point_is_the_number_of_its_item(max_bytes in prop_oneof![0..18usize, 15..17usize], bytes in prop_oneof![any::<[u8; 17]>(), Just([0xff; 17])]) {
        let (codec, field) = codec(34_359_738_319, 4, max_bytes);
        let items: Vec<_> = (0..=max_bytes).map(|len| &bytes[..len]).collect();
        let points = codec.points(&field, &items, &[0; 32], 0);
        for (i, item) in items.iter().enumerate() {
            prop_assert_eq!(Psi::new(codec.field).load(&points, i), number(item));
        }
    }
}

#[test]
fn items_are_exact_just_when_they_fit() {
    assert!(codec(263, 1, 1).0.is_exact() && !codec(257, 1, 1).0.is_exact());
    assert!(!codec(257, 2, 3).0.is_exact() && !codec(65537, 1, 2).0.is_exact());
    assert!(codec(6143, 32, 50).0.is_exact() && !codec(6143, 32, 51).0.is_exact());
}

#[test]
fn every_short_string_has_its_own_point_and_comes_back() {
    let strings = (0..=2)
        .flat_map(|len| (0..1u32 << (8 * len)).map(move |x| x.to_le_bytes()[..len].to_vec()));
    let strings: Vec<_> = strings.collect();
    let items: Vec<_> = strings.iter().map(Vec::as_slice).collect();
    for (codec, field) in [codec(17, 4, 2), codec(65537, 1, 2)] {
        let points = codec.points(&field, &items, &[0; 32], 0);
        let (payloads, sealed) =
            codec.seal(&field, &items, NONCE, &mut SecretRng::insecure_from_seed(1));
        assert!(!codec.is_exact() || (0..items.len()).all(|i| points.get(i) != [0; 4]));
        assert!(codec.is_exact() || payloads.len() as f64 * codec.field.bits() >= 128.0);
        assert!(
            (0..items.len()).all(|i| codec.open(&payloads, &sealed, NONCE, i).unwrap() == items[i])
        );
    }
}

#[test]
fn fingerprints_depend_on_the_salt_and_keys_on_nothing() {
    let ((codec, field), items) = (codec(188_417, 4, 16), [&b"same"[..]; 2]);
    let points = [(1, 0), (2, 0), (1, 1)]
        .map(|(salt, which)| codec.points(&field, &items, &[salt; 32], which));
    assert!(
        points[0] != points[1] && points[0] != points[2] && points[0].get(0) == points[0].get(1)
    );
    let (keys, sealed) = codec.seal(&field, &items, NONCE, &mut SecretRng::insecure_from_seed(1));
    assert_ne!(sealed[..20], sealed[20..]);
    assert!(codec.open(&keys, &sealed, (NONCE.0, 1), 0).is_err(), "a seal is tied to its batch");
    assert!(
        codec.open(&keys, &sealed[20..], NONCE, 0).is_err(),
        "another item's key does not open it"
    );
}

#[test]
fn an_unordered_payload_is_nothing_or_the_item_or_a_key_that_names_its_seal() {
    let (long, rng) = ([0xff; 18], &mut SecretRng::insecure_from_seed(1));
    for (max_bytes, payload_len, is_sealed) in [(8, 0, false), (17, 2, false), (18, 2, true)] {
        let (codec, field) = codec(34_359_738_319, 2, max_bytes);
        let (codec, items) = (codec.unordered(1000), [&long[..max_bytes], b"", b"\0", b"fig"]);
        assert_eq!((codec.payload_len(), codec.sealed_len() > 0), (payload_len, is_sealed));
        let (mut payloads, sealed) = codec.seal(&field, &items, NONCE, rng);
        if payload_len == 0 {
            payloads.push(codec.points(&field, &items, NONCE.0, 0));
        }
        let reversed: Vec<_> = payloads.iter().map(|p| p.gather(4, |i| Some(3 - i))).collect();
        for i in 0..4 {
            assert_eq!(codec.open(&reversed, &sealed, NONCE, i).unwrap(), items[3 - i]);
        }
        if is_sealed {
            payloads[0].plane_mut(0)[0] = 999;
            assert!(codec.open(&payloads, &sealed, NONCE, 0).is_err(), "it has no such seal");
        }
    }
}

#[test]
fn a_key_has_128_random_bits_beside_its_position() {
    // Two elements of this field have 140 bits.
    let (codec, field) = codec(34_359_738_319, 2, 64);
    assert_eq!([4000, 4097].map(|positions| codec.unordered(positions).payload_len()), [2, 3]);
    let keys = codec.unordered(4000).keys(&field, 4000, 2, &mut SecretRng::insecure_from_seed(1));
    let mut quarters = [0; 4];
    keys[0].plane(0).iter().for_each(|first| quarters[(first >> 33) as usize] += 1);
    assert!(quarters.iter().all(|count| (850..1150).contains(count)), "{quarters:?}");
}

#[test]
fn an_unordered_union_counts_collisions_among_the_senders_items() {
    let (codec, _) = codec(34_359_738_319, 2, 64);
    let codec = ItemCodec { fingerprints: 1, ..codec };
    let more = codec.unordered(1024).collision_log2(1023, 1024) - codec.collision_log2(1023, 1024);
    assert!((more - 1.0).abs() < 1e-9);
}

#[test]
fn a_key_stream_covers_the_seal_and_depends_on_the_whole_key_and_its_place() {
    let (codec, field) = codec(188_417, 4, 60);
    let keys = codec.keys(&field, 1, codec.payload_len(), &mut SecretRng::insecure_from_seed(1));
    let stream = |keys: &[Poly], nonce, position| {
        let mut stream = [0; 64];
        apply_key(keys, 0, nonce, position, &mut stream);
        stream
    };
    let mut others = vec![[0; 64], stream(&keys, (&[8; 32], 0), 0), stream(&keys, NONCE, 1)];
    for (element, k) in (0..keys.len()).flat_map(|element| (0..4).map(move |k| (element, k))) {
        let mut keys = keys.clone();
        keys[element].plane_mut(k)[0] ^= 1;
        others.push(stream(&keys, NONCE, 0));
    }
    let own = stream(&keys, NONCE, 0);
    for (case, other) in others.iter().enumerate() {
        let differs = own.chunks(4).zip(other.chunks(4)).all(|(a, b)| a != b);
        assert!(differs, "every word of a seal's key stream must be fresh: case {case}");
    }
}
