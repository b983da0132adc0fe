//! The files that this release writes must open for ever.

use std::collections::HashSet;

use proptest::prelude::*;

use super::*;

const MESSAGE: &[u8] = include_bytes!("../../../../cli/tests/fixtures/steps-v1/2.msg");
const STATE: &[u8] = include_bytes!("../../../../cli/tests/fixtures/steps-v1/after-encode.state");

fn secret() -> Secret {
    Secret::parse(include_bytes!("../../../../cli/tests/fixtures/secret-v1.txt")).unwrap()
}

fn sealed(contents: &[u8], secret: &Secret) -> Vec<u8> {
    seal::seal(Kind::Message, contents.len() as u64, |file| file.extend(contents), secret).unwrap()
}

#[test]
fn the_fixtures_open_and_their_contents_are_written_back_unchanged() {
    let contents = |kind, file: &[u8]| seal::open(kind, file.to_vec(), &secret()).unwrap();
    let message = Message::open(MESSAGE.to_vec(), &secret()).unwrap();
    let again = message.seal(&secret()).unwrap();
    assert!(contents(Kind::Message, &again) == contents(Kind::Message, MESSAGE));

    let state = State::open(STATE.to_vec(), &secret()).unwrap();
    assert_eq!((state.step, state.answered), (Step::Encode, message.answers));
    assert!(state.result == MESSAGE && state.set == digest(&["fig", "plum"]));
    let again = state.seal(&secret()).unwrap();
    assert!(contents(Kind::State, &again) == contents(Kind::State, STATE));
}

#[test]
fn the_longest_file_has_room_for_its_parts_and_no_more_than_a_head_beside_them() {
    let bytes = upsu::Plan::new(&upsu::Config::for_sizes(2, 2)).unwrap().report().bytes;
    let overhead = sealed(b"", &secret()).len() as u64 + Message::HEAD_BYTES;
    let parts = [bytes.setup, bytes.setup + bytes.encode, bytes.reduce, bytes.map];
    let steps = [Step::Setup, Step::Encode, Step::Reduce, Step::Map];
    assert_eq!(steps.map(|step| Message::longest_file(step, bytes) - overhead), parts);
}

#[test]
fn every_file_has_a_key_of_its_own() {
    let files = [(); 2].map(|()| sealed(&[0; 64], &secret()));
    let [first, second] = files.each_ref().map(|file| &file[5 + 32..][..64]);
    assert!(first != [0; 64] && first != second, "two files share a key stream");
}

/// Among 4096 salts with as few as 20 random bits, two would be the same.
#[test]
fn every_bit_of_a_files_salt_is_random() {
    let secret = secret();
    let salt = |_| sealed(b"", &secret)[5..5 + 32].to_vec();
    let salts: Vec<_> = (0..4096).map(salt).collect();
    let quarters: HashSet<_> = salts.iter().flat_map(|salt| salt.chunks(8)).collect();
    assert_eq!(quarters.len(), 4 * salts.len(), "a salt repeats, and with it a key stream");
    for bit in 0..256 {
        let ones = salts.iter().filter(|salt| salt[bit / 8] >> (bit % 8) & 1 == 1).count();
        assert!(ones.abs_diff(2048) < 300, "bit {bit} of the salt is not random");
    }
}

/// Without the cipher's `zeroize` feature this does not compile.
#[test]
fn the_cipher_is_built_to_wipe_its_key() {
    fn wipes<T: zeroize::ZeroizeOnDrop>() {}
    wipes::<chacha20poly1305::ChaCha20Poly1305>();
}

#[test]
fn each_fault_has_its_own_error() {
    let error = |file: &[u8]| Message::open(file.to_vec(), &secret()).unwrap_err();
    assert_eq!(error(b"apple\n"), FormatError::Magic);
    assert_eq!(error(b"UMS"), FormatError::Damaged);
    assert_eq!(error(b"UMSG\x02"), FormatError::Version(2));
    assert_eq!(error(STATE), FormatError::IsState);
    assert_eq!(State::open(MESSAGE.to_vec(), &secret()).err(), Some(FormatError::IsMessage));
    let other = Secret::generate().unwrap();
    assert_eq!(Message::open(MESSAGE.to_vec(), &other), Err(FormatError::Secret));
    let short = Message { step: Step::Encode, answers: NOTHING, parts: vec![vec![1]] };
    assert_eq!(error(&short.seal(&secret()).unwrap()), FormatError::Malformed);
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(128))]

    #[test]
    fn damage_is_told_from_forgery(at in 5..5 + 32 + 9 + 16usize, bit in 0..8u8) {
        let mut file = sealed(b"192.0.2.1", &secret());
        let error = |file: &[u8]| seal::open(Kind::Message, file.to_vec(), &secret()).err();
        prop_assert_eq!(error(&file[..at]), Some(FormatError::Damaged));
        file[at] ^= 1 << bit;
        prop_assert_eq!(error(&file), Some(FormatError::Damaged));
        let (checked, checksum) = file.split_last_chunk_mut().unwrap();
        *checksum = *blake3::hash(checked).as_bytes();
        prop_assert_eq!(error(&file), Some(FormatError::Secret));
    }

    #[test]
    fn a_list_comes_back_and_has_its_digest(
        all in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..20), 0..5),
    ) {
        let bytes = wire::join(&all);
        prop_assert_eq!(wire::split(&bytes).unwrap(), all.clone());
        prop_assert_eq!(blake3::hash(&bytes), digest(&all));
        prop_assert!(wire::split(&[&bytes[..], &[0xff; 8]].concat()).is_none());
    }
}
