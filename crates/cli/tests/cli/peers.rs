//! Stand-ins for the network and for either party, written from the description of the wire.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use upsu::scheme::{Bgv, Lhe};
use upsu::{Config, LheKind, Plan, SecretRng, Sender, Session};

/// The secret whose key is the bytes 0 to 31.
pub(crate) const SECRET: &str = include_str!("../fixtures/secret-v1.txt");
const TAG: usize = 16;

fn read_exactly(mut stream: &TcpStream, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    stream.read_exact(&mut bytes).unwrap();
    bytes
}

fn read_frame(stream: &TcpStream) -> Vec<u8> {
    read_exactly(stream, u16::from_be_bytes(read_exactly(stream, 2).try_into().unwrap()).into())
}

fn write_frame(mut stream: &TcpStream, frame: &[u8]) {
    stream.write_all(&[&(frame.len() as u16).to_be_bytes(), frame].concat()).unwrap();
}

/// Planning takes longer than a toy union, so each configuration is planned once.
fn plan(config: &Config) -> Plan {
    static PLANS: Mutex<Vec<Plan>> = Mutex::new(Vec::new());
    let mut plans = PLANS.lock().unwrap();
    if plans.iter().all(|plan| plan.config() != config) {
        plans.push(Plan::new(config).unwrap());
    }
    plans.iter().find(|plan| plan.config() == config).unwrap().clone()
}

/// Stands between a sender and a server, and passes on one message at a time. Dropping it cuts both.
pub(crate) struct Relay {
    /// The sender's end, then the server's.
    ends: [TcpStream; 2],
    /// The lengths of the frames that passed, keep-alives aside.
    pub(crate) lengths: Vec<usize>,
}

impl Relay {
    /// Which end writes each message: three of the handshake, then from the announcement to the
    /// acknowledgement.
    pub(crate) const WRITERS: [usize; 10] = [0, 1, 0, 1, 1, 0, 0, 1, 0, 1];

    /// Takes a sender from `listener`, and passes on the first `count` messages.
    pub(crate) fn new(listener: &TcpListener, server: &str, count: usize) -> Self {
        let ends = [listener.accept().unwrap().0, TcpStream::connect(server).unwrap()];
        ends.iter().for_each(|end| end.set_nodelay(true).unwrap());
        let mut relay = Self { ends, lengths: Vec::new() };
        (0..count).for_each(|index| relay.pass(index));
        relay
    }

    pub(crate) fn pass(&mut self, index: usize) {
        let writer = Self::WRITERS[index];
        let (from, mut to) = (&self.ends[writer], &self.ends[1 - writer]);
        if let Some(&length) = [5 + 32 + TAG, 32 + TAG, TAG].get(index) {
            return to.write_all(&read_exactly(from, length)).unwrap();
        }
        // A message is a start frame, full frames, and a shorter one.
        for position in 0.. {
            let frames = std::iter::repeat_with(|| read_frame(from));
            let mut passed =
                frames.inspect(|frame| write_frame(to, frame)).map(|frame| frame.len());
            let length = passed.find(|&length| length > 1 + TAG).unwrap();
            self.lengths.push(length);
            if position > 0 && length < u16::MAX.into() {
                return;
            }
        }
    }
}

/// A holder of [`SECRET`] that can write any frame.
pub(crate) struct Peer {
    stream: TcpStream,
    noise: snow::TransportState,
}

impl Peer {
    pub(crate) fn connect(server: &str) -> Self {
        Self::shake_hands(TcpStream::connect(server).unwrap(), true)
    }

    pub(crate) fn accept(listener: &TcpListener) -> Self {
        Self::shake_hands(listener.accept().unwrap().0, false)
    }

    fn shake_hands(mut stream: TcpStream, is_sender: bool) -> Self {
        stream.set_nodelay(true).unwrap();
        let (key, mut message) = (std::array::from_fn(|i| i as u8), [0; 32 + TAG]);
        let pattern = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s".parse().unwrap();
        let builder =
            snow::Builder::new(pattern).prologue(b"upsu\x01").unwrap().psk(0, &key).unwrap();
        let mut noise =
            if is_sender { builder.build_initiator() } else { builder.build_responder() }.unwrap();
        if is_sender {
            noise.write_message(&[], &mut message).unwrap();
            stream.write_all(&[&b"upsu\x01"[..], &message].concat()).unwrap();
            noise.read_message(&read_exactly(&stream, message.len()), &mut []).unwrap();
        } else {
            noise.read_message(&read_exactly(&stream, 5 + message.len())[5..], &mut []).unwrap();
            noise.write_message(&[], &mut message).unwrap();
            stream.write_all(&message).unwrap();
        }
        let mut noise = noise.into_transport_mode().unwrap();
        if is_sender {
            noise.write_message(&[], &mut message).unwrap();
            stream.write_all(&message[..TAG]).unwrap();
        } else {
            noise.read_message(&read_exactly(&stream, TAG), &mut []).unwrap();
        }
        Self { stream, noise }
    }

    fn frame(&mut self, kind: u8, rest: &[u8]) {
        let mut frame = vec![0; 1 + rest.len() + TAG];
        self.noise.write_message(&[&[kind], rest].concat(), &mut frame).unwrap();
        write_frame(&self.stream, &frame);
    }

    /// Announces a message of this length.
    pub(crate) fn start(&mut self, length: u64) {
        self.frame(1, &length.to_be_bytes());
    }

    pub(crate) fn send(&mut self, message: &[u8]) {
        self.start(message.len() as u64);
        message.chunks(60_000).for_each(|part| self.frame(2, part));
    }

    pub(crate) fn receive(&mut self) -> Vec<u8> {
        let (mut message, mut length) = (Vec::new(), None);
        while length != Some(message.len() as u64) {
            let frame = read_frame(&self.stream);
            let mut plain = vec![0; frame.len() - TAG];
            self.noise.read_message(&frame, &mut plain).unwrap();
            match plain[0] {
                1 => length = Some(u64::from_be_bytes(plain[1..].try_into().unwrap())),
                _ => message.extend(&plain[1..]),
            }
        }
        message
    }

    /// Sends nothing but keep-alives for so many tenths of a second.
    pub(crate) fn compute(&mut self, tenths: usize) {
        for _ in 0..tenths {
            self.frame(0, &[]);
            thread::sleep(Duration::from_millis(100));
        }
    }

    /// Plays a sender with any bytes as items. Returns the announcement and the acknowledgement.
    pub(crate) fn unite(mut self, items: &[&[u8]]) -> [Vec<u8>; 2] {
        let (announcement, mapped) = self.up_to_map(items);
        self.send(&mapped);
        [announcement, self.receive()]
    }

    /// The same as far as Map, which is not sent. Returns the announcement and Map.
    pub(crate) fn up_to_map(&mut self, items: &[&[u8]]) -> (Vec<u8>, Vec<u8>) {
        let mut announcement = self.receive();
        let plan = if announcement[4] == 1 {
            plan(&Config::from_bytes(&announcement[6..]).unwrap())
        } else {
            assert_eq!(announcement.len(), 6, "the first release would not get to the version");
            announcement.extend(self.receive());
            Plan::from_json(str::from_utf8(&announcement[6..]).unwrap()).unwrap()
        };
        let mapped = match plan.config().lhe {
            LheKind::Paillier => self.play(&Session::paillier(&plan).unwrap(), items),
            _ => self.play(&Session::bgv(&plan).unwrap(), items),
        };
        (announcement, mapped)
    }

    fn play<L: Lhe>(&mut self, session: &Session<Bgv, L>, items: &[&[u8]]) -> Vec<u8> {
        let (sender, keys) = Sender::setup(session, SecretRng::insecure_from_seed(1)).unwrap();
        let (sender, encoded) = sender.encode(&self.receive(), items).unwrap();
        self.send(&keys);
        self.send(&encoded);
        sender.map(&self.receive()).unwrap()
    }

    /// The lengths of the frames that still arrive, keep-alives aside.
    pub(crate) fn rest_of_messages(self) -> Vec<usize> {
        let (rest, mut lengths) = (self.rest(), Vec::new());
        let mut rest = &rest[..];
        while let Some((length, frames)) = rest.split_first_chunk() {
            let length = u16::from_be_bytes(*length).into();
            lengths.extend((length > 1 + TAG).then_some(length));
            rest = &frames[length..];
        }
        lengths
    }

    /// All that still arrives.
    pub(crate) fn rest(mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        let _ = self.stream.read_to_end(&mut rest);
        rest
    }
}
