//! A party as bytes, so that its next step can be taken by another process.
//!
//! ```text
//! "UPTY", version, which party, the plan's digest | sections, each after its length | checksum
//! ```
//!
//! No generator is saved. A restored party draws from a new one, so even bytes that are restored
//! twice never repeat a mask or a flood.

use upsu_polyalg::{Field, Poly};
use zeroize::Zeroizing;

use super::sender::KeptBatch;
use super::{EncodedSender, Receiver, ReducedReceiver, Sender, Session};
use crate::items::Salt;
use crate::scheme::{Fhe, Lhe};
use crate::wire::envelope::Digest;
use crate::{Error, Plan, SecretRng, wire};

const MAGIC: [u8; 4] = *b"UPTY";
const VERSION: u8 = 1;
const MALFORMED: Error = Error::Saved("its sections do not suit the plan");

type Bytes = Zeroizing<Vec<u8>>;

#[derive(Clone, Copy)]
pub(crate) enum Party {
    Receiver = 1,
    ReducedReceiver = 2,
    Sender = 3,
    EncodedSender = 4,
    Request = 5,
}

impl<F: Fhe, L: Lhe> Receiver<F, L> {
    /// The party as bytes, which hold its secret key in the clear.
    ///
    /// **A saved party may answer one message only.** Bytes can be copied, so that is up to you:
    /// replace them with the next saved party, or wipe them, *before* the answer leaves. To survive
    /// a crash, store the answer in the same write, and send that again.
    ///
    /// ```
    /// use upsu::{Config, EncodedSender, Plan, Receiver, ReducedReceiver, SecretRng, Sender, Session};
    ///
    /// let session = Session::bgv(&Plan::new(&Config::for_sizes(3, 2))?)?;
    /// let (receiver, hello) = Receiver::setup(&session, SecretRng::from_os()?)?;
    /// let saved_receiver = receiver.save()?;
    ///
    /// let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
    /// let (sender, encoded) = sender.encode(&hello, &["fig", "plum"])?;
    /// let saved_sender = sender.save()?;
    ///
    /// let receiver = Receiver::restore(&session, &saved_receiver, SecretRng::from_os()?)?;
    /// let (receiver, reply) = receiver.prepare(&["apple", "fig"])?.reduce(&keys, &encoded)?;
    /// let saved_receiver = receiver.save()?;
    ///
    /// let sender = EncodedSender::restore(&session, &saved_sender, SecretRng::from_os()?)?;
    /// let mapped = sender.map(&reply)?;
    ///
    /// let receiver = ReducedReceiver::restore(&session, &saved_receiver, SecretRng::from_os()?)?;
    /// assert_eq!(receiver.union(&mapped)?, [b"plum"]);
    /// # Ok::<(), upsu::Error>(())
    /// ```
    pub fn save(self) -> Result<Zeroizing<Vec<u8>>, Error> {
        self.save_as(Party::Receiver)
    }

    /// The inverse of [`save`](Self::save), for a session of the same plan. `rng` must be new.
    pub fn restore(session: &Session<F, L>, saved: &[u8], rng: SecretRng) -> Result<Self, Error> {
        Self::restore_as(Party::Receiver, session, saved, rng)
    }

    fn save_as(self, party: Party) -> Result<Bytes, Error> {
        let key = self.session.setting().lhe.write_secret_key(&self.key)?;
        Ok(write(party, self.session.plan().digest(), &[&self.salt, &key]))
    }

    fn restore_as(
        party: Party,
        session: &Session<F, L>,
        saved: &[u8],
        rng: SecretRng,
    ) -> Result<Self, Error> {
        let [salt, key] = read(party, session.plan().digest(), saved)?[..] else {
            return Err(MALFORMED);
        };
        let salt = Salt::try_from(salt).map_err(|_| MALFORMED)?;
        let key = session.setting().lhe.read_secret_key(key)?;
        Ok(Self { session: session.clone(), key, salt, rng })
    }
}

impl<F: Fhe, L: Lhe> ReducedReceiver<F, L> {
    /// The party as bytes, on the terms of [`Receiver::save`].
    pub fn save(self) -> Result<Zeroizing<Vec<u8>>, Error> {
        self.0.save_as(Party::ReducedReceiver)
    }

    /// The inverse of [`save`](Self::save), for a session of the same plan. `rng` must be new.
    pub fn restore(session: &Session<F, L>, saved: &[u8], rng: SecretRng) -> Result<Self, Error> {
        Receiver::restore_as(Party::ReducedReceiver, session, saved, rng).map(Self)
    }
}

impl<F: Fhe, L: Lhe> Sender<F, L> {
    /// The party as bytes, on the terms of [`Receiver::save`].
    pub fn save(self) -> Result<Zeroizing<Vec<u8>>, Error> {
        let key = self.session.setting().fhe.write_secret_key(&self.key)?;
        Ok(write(Party::Sender, self.session.plan().digest(), &[&key]))
    }

    /// The inverse of [`save`](Self::save), for a session of the same plan. `rng` must be new.
    pub fn restore(session: &Session<F, L>, saved: &[u8], rng: SecretRng) -> Result<Self, Error> {
        let [key] = read(Party::Sender, session.plan().digest(), saved)?[..] else {
            return Err(MALFORMED);
        };
        Self::with_key(session, key, rng)
    }

    fn with_key(session: &Session<F, L>, key: &[u8], rng: SecretRng) -> Result<Self, Error> {
        let key = session.setting().fhe.read_secret_key(key)?;
        Ok(Self { session: session.clone(), key, rng })
    }
}

impl<F: Fhe, L: Lhe> EncodedSender<F, L> {
    /// The party as bytes, on the terms of [`Receiver::save`]. They give away its set too.
    pub fn save(self) -> Result<Zeroizing<Vec<u8>>, Error> {
        let Self { sender: Sender { session, key, .. }, receiver_key_bytes, batches, .. } = self;
        let mut sections =
            vec![session.setting().fhe.write_secret_key(&key)?, receiver_key_bytes.into()];
        for KeptBatch { points, columns, attached } in batches {
            sections.extend(points.iter().chain(&columns).map(write_vector));
            sections.push(attached.into());
        }
        let sections: Vec<&[u8]> = sections.iter().map(|section| &section[..]).collect();
        Ok(write(Party::EncodedSender, session.plan().digest(), &sections))
    }

    /// The inverse of [`save`](Self::save), for a session of the same plan. `rng` must be new.
    pub fn restore(session: &Session<F, L>, saved: &[u8], rng: SecretRng) -> Result<Self, Error> {
        let (plan, field) = (session.plan(), &session.setting().field);
        let sections = read(Party::EncodedSender, plan.digest(), saved)?;
        let [key, receiver_key, ref batches @ ..] = sections[..] else { return Err(MALFORMED) };
        let sections_each = plan.items().points_each() + plan.columns() + 1;
        if batches.len() != plan.batches() * sections_each {
            return Err(MALFORMED);
        }
        let batches =
            batches.chunks(sections_each).map(|sections| read_batch(plan, field, sections));
        Ok(Self {
            sender: Sender::with_key(session, key, rng)?,
            receiver_key: session.setting().lhe.read_public_key(receiver_key)?,
            receiver_key_bytes: receiver_key.to_vec(),
            batches: batches.collect::<Option<_>>().ok_or(MALFORMED)?,
        })
    }
}

fn read_batch(plan: &Plan, field: &Field, sections: &[&[u8]]) -> Option<KeptBatch> {
    let (attached, vectors) = sections.split_last()?;
    let vectors = vectors.iter().map(|bytes| read_vector(plan, field, bytes));
    let mut points = vectors.collect::<Option<Vec<_>>>()?;
    let columns = points.split_off(plan.items().points_each());
    let is_whole = attached.len() == plan.batch_len() * plan.shape().attached_bytes;
    is_whole.then(|| KeptBatch { points, columns, attached: attached.to_vec() })
}

/// The first coordinate of every element, then the second, and so on.
fn write_vector(vector: &Poly) -> Bytes {
    let planes: Vec<_> = (0..vector.field_degree()).map(|k| vector.plane(k)).collect();
    let words = Zeroizing::new(planes.concat());
    let mut bytes = Bytes::new(Vec::with_capacity(size_of_val(&words[..])));
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes
}

fn read_vector(plan: &Plan, field: &Field, bytes: &[u8]) -> Option<Poly> {
    let (len, (words, rest)) = (plan.batch_len(), bytes.as_chunks());
    let is_reduced = |word: &[u8; 8]| u64::from_le_bytes(*word) < plan.field().characteristic;
    if words.len() != len * field.degree() || !rest.is_empty() || !words.iter().all(is_reduced) {
        return None;
    }
    let mut vector = field.zeros(len);
    for (k, plane) in words.chunks(len).enumerate() {
        for (coordinate, word) in vector.plane_mut(k).iter_mut().zip(plane) {
            *coordinate = u64::from_le_bytes(*word);
        }
    }
    Some(vector)
}

/// The buffer is allocated once, so that it leaves no copy behind.
pub(crate) fn write(party: Party, plan: Digest, sections: &[&[u8]]) -> Bytes {
    let header = [&MAGIC[..], &[VERSION, party as u8], &plan].concat();
    let body_len = wire::encoded_len(sections.iter().map(|section| section.len())) as usize;
    let mut bytes = Bytes::new(Vec::with_capacity(header.len() + body_len + blake3::OUT_LEN));
    bytes.extend(header);
    wire::write(sections, |piece| bytes.extend_from_slice(piece));
    let checksum = blake3::hash(&bytes);
    bytes.extend(checksum.as_bytes());
    bytes
}

/// The sections. Without the checksum a damaged key would give a wrong union in silence.
pub(crate) fn read(party: Party, plan: Digest, bytes: &[u8]) -> Result<Vec<&[u8]>, Error> {
    let damaged = || Error::Saved("it is damaged or incomplete");
    match bytes.strip_prefix(&MAGIC) {
        Some([VERSION, ..] | []) => {}
        Some(_) => return Err(Error::Saved("its format needs another release")),
        None => return Err(Error::Saved("it does not start with UPTY")),
    }
    let (checked, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
    if blake3::hash(checked) != *checksum {
        return Err(damaged());
    }
    let Some([_version, own_party, rest @ ..]) = checked.strip_prefix(&MAGIC) else {
        return Err(damaged());
    };
    if *own_party != party as u8 {
        return Err(Error::Saved("it is the other party, or was saved after another step"));
    }
    let other_plan = Error::Saved("it was made for other parameters");
    wire::split(rest.strip_prefix(&plan).ok_or(other_plan)?).ok_or(MALFORMED)
}
