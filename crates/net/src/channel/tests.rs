//! Real connections on loopback, between well-behaved, broken and slow peers.

use std::net::TcpListener;

use proptest::prelude::*;

use super::frame::{FrameError, MAX_PART};
use super::*;

/// For tests in which no clock should run out.
const PATIENT: Timeouts = Timeouts {
    handshake: Duration::from_secs(20),
    silence: Duration::from_secs(20),
    keep_alive: Duration::from_millis(20),
};
/// For tests that count the bytes on the wire.
const QUIET: Timeouts = Timeouts { keep_alive: Duration::from_secs(3600), ..PATIENT };
const SHORT: Duration = Duration::from_millis(500);
const HASTY: Timeouts = Timeouts { silence: SHORT, ..PATIENT };
/// More than the operating system buffers.
const LONG_MESSAGE: usize = 32 << 20;

fn secret() -> Secret {
    Secret::generate().unwrap()
}

fn accept(stream: TcpStream, secret: &Secret, timeouts: Timeouts) -> Result<Channel, ChannelError> {
    Channel::accept(stream, &[secret], timeouts).map(|(channel, _)| channel)
}

/// Runs `client` on the address of a new listener, and `server` on the connection.
fn meet<C: Send, S>(
    client: impl FnOnce(&str) -> C + Send,
    server: impl FnOnce(TcpStream) -> S,
) -> (C, S) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::scope(|scope| {
        let client = scope.spawn(|| client(&address));
        let served = server(listener.accept().unwrap().0);
        (client.join().unwrap(), served)
    })
}

fn pair(timeouts: Timeouts) -> (Channel, Channel) {
    let secret = secret();
    meet(
        |address| Channel::connect(address, &secret, timeouts).unwrap(),
        |stream| accept(stream, &secret, timeouts).unwrap(),
    )
}

/// Sends `bytes` to a server, and returns all that it answers and its error.
fn offer(bytes: &[u8], secret: &Secret) -> (Vec<u8>, ChannelError) {
    meet(
        |address| {
            let mut stream = TcpStream::connect(address).unwrap();
            stream.write_all(bytes).unwrap();
            let _ = stream.shutdown(Shutdown::Write);
            let mut answer = Vec::new();
            let _ = stream.read_to_end(&mut answer);
            answer
        },
        |stream| accept(stream, secret, PATIENT).err().unwrap(),
    )
}

/// The wire bytes of `message`, which the peer has not been sent.
fn sealed(from: &mut Channel, to: &mut Channel, message: &[u8]) -> Vec<u8> {
    from.send(message).unwrap();
    let mut wire = vec![0; 2 * (2 + 1 + TAG_BYTES) + 8 + message.len()];
    to.socket.read_exact(&mut wire).unwrap();
    wire
}

#[test]
fn messages_of_every_awkward_length_arrive_whole() {
    let (mut a, mut b) = pair(PATIENT);
    let lengths = [0, 1, MAX_PART - 1, MAX_PART, MAX_PART + 1, 2 * MAX_PART, 0, 1 << 20];
    let echo = thread::spawn(move || {
        for length in lengths {
            let message = b.receive(length).unwrap();
            b.send(&message).unwrap();
        }
        b.close();
    });
    for length in lengths {
        let message: Vec<u8> = (0..length).map(|i| (i % 251) as u8).collect();
        a.send(&message).unwrap();
        assert!(a.receive(length).unwrap() == message, "{length}");
    }
    assert!(matches!(a.receive(1), Err(ChannelError::Closed)));
    echo.join().unwrap();
}

#[test]
fn a_wrong_secret_is_named_on_both_sides() {
    let (sender, server) = meet(
        |address| Channel::connect(address, &secret(), PATIENT).err(),
        |stream| accept(stream, &secret(), PATIENT).err(),
    );
    assert!(matches!(sender, Some(ChannelError::Refused)), "{sender:?}");
    assert!(matches!(server, Some(ChannelError::WrongSecret)), "{server:?}");
}

#[test]
fn a_stranger_gets_no_answer() {
    let guess = [b"upsu\x01".as_slice(), &[7; 48]].concat();
    for (bytes, cause) in [
        (b"GET / HTTP/1.1\r\n\r\n".as_slice(), "not an upsu sender"),
        (b"upsu\x02", "version 2"),
        (&guess, "same secret"),
        (&guess[..20], "closed"),
        (b"", "closed"),
    ] {
        let (answer, error) = offer(bytes, &secret());
        assert!(answer.is_empty());
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn another_version_is_named_on_both_sides() {
    let (answer, error) = offer(&[b"upsu\x02".as_slice(), &[7; 48]].concat(), &secret());
    assert_eq!(answer, b"upsu\x01");
    assert!(matches!(error, ChannelError::Version { theirs: 2, ours: 1 }), "{error}");

    let (error, ()) = meet(
        |address| Channel::connect(address, &secret(), PATIENT).err(),
        |mut stream| {
            stream.read_exact(&mut [0; 5 + 48]).unwrap();
            stream.write_all(b"upsu\x02").unwrap();
        },
    );
    assert!(matches!(error, Some(ChannelError::Version { theirs: 2, ours: 1 })), "{error:?}");
}

#[test]
fn a_replayed_handshake_opens_no_channel() {
    struct Recorder(TcpStream, Vec<u8>);
    impl Read for Recorder {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }
    impl Write for Recorder {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.write(bytes).inspect(|&count| self.1.extend(&bytes[..count]))
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let secret = secret();
    let (recording, _) = meet(
        |address| {
            let mut wire = Recorder(TcpStream::connect(address).unwrap(), Vec::new());
            handshake::initiate(&mut wire, &secret).unwrap();
            wire.1
        },
        |stream| accept(stream, &secret, PATIENT).unwrap(),
    );
    let (first, error) = offer(&recording, &secret);
    assert!(matches!(error, ChannelError::WrongSecret), "{error}");
    let (second, _) = offer(&recording, &secret);
    assert_eq!((first.len(), second.len()), (48, 48));
    assert_ne!(first, second);
}

#[test]
fn a_trickled_handshake_times_out() {
    let (_, error) = meet(
        |address| {
            let mut stream = TcpStream::connect(address).unwrap();
            stream.write_all(b"upsu\x01").unwrap();
            while stream.write_all(&[0]).is_ok() {
                thread::sleep(SHORT / 5);
            }
        },
        |stream| accept(stream, &secret(), Timeouts { handshake: SHORT, ..PATIENT }).err(),
    );
    assert!(matches!(error, Some(ChannelError::HandshakeTimeout(SHORT))), "{error:?}");
}

#[test]
fn an_address_without_a_port_is_named() {
    let error = Channel::connect("127.0.0.1", &secret(), PATIENT).err().unwrap();
    assert!(error.to_string().starts_with("cannot connect to 127.0.0.1"));
}

#[test]
fn a_length_over_the_limit_is_refused_at_its_announcement() {
    for length in [101, 1 << 32, u64::MAX] {
        let (mut a, mut b) = pair(PATIENT);
        a.guarded(None, |a| a.write(Frame::Start { length })).unwrap();
        let error = b.receive(100).unwrap_err();
        assert!(matches!(error, ChannelError::Frame(FrameError::TooLong { limit: 100, .. })));
        assert!(matches!(b.receive(100), Err(ChannelError::Failed)));
    }
}

#[test]
fn a_cut_or_a_flipped_bit_anywhere_is_an_error() {
    const MESSAGE: &[u8] = b"192.0.2.1";
    for at in 0..55 {
        for cut in [true, false] {
            let (mut a, mut b) = pair(QUIET);
            let mut wire = sealed(&mut a, &mut b, MESSAGE);
            assert_eq!(wire.len(), 55);
            assert!(!wire.windows(MESSAGE.len()).any(|window| window == MESSAGE));
            if cut {
                wire.truncate(at)
            } else {
                wire[at] ^= 1
            }
            a.socket.write_all(&wire).unwrap();
            drop(a);
            let error = b.receive(100).unwrap_err();
            assert!(matches!(error, ChannelError::Closed | ChannelError::Altered), "{error}");
        }
    }
}

#[test]
fn a_message_cannot_be_delivered_twice() {
    let (mut a, mut b) = pair(QUIET);
    let wire = sealed(&mut a, &mut b, b"once");
    a.socket.write_all(&wire.repeat(2)).unwrap();
    assert_eq!(b.receive(4).unwrap(), b"once");
    assert!(matches!(b.receive(4), Err(ChannelError::Altered)));
}

#[test]
fn silence_times_out_in_both_directions() {
    let (mut a, _b) = pair(HASTY);
    assert!(matches!(a.receive(1), Err(ChannelError::Silent(SHORT))));
    let (mut a, _b) = pair(HASTY);
    assert!(matches!(a.send(&vec![0; LONG_MESSAGE]), Err(ChannelError::Silent(SHORT))));
}

#[test]
fn keep_alives_carry_a_blocked_send_and_a_long_wait() {
    let (mut a, mut b) = pair(HASTY);
    let worker = thread::spawn(move || {
        b.while_working(|| thread::sleep(3 * SHORT));
        let length = b.receive(LONG_MESSAGE).unwrap().len();
        b.while_working(|| thread::sleep(2 * SHORT));
        b.send(&length.to_be_bytes()).unwrap();
    });
    a.send(&vec![0; LONG_MESSAGE]).unwrap();
    assert_eq!(a.receive(8).unwrap(), LONG_MESSAGE.to_be_bytes());
    worker.join().unwrap();
}

#[test]
fn a_slow_link_is_not_silence() {
    let (mut a, mut b) = pair(HASTY);
    let wire = sealed(&mut a, &mut b, &[7; 1000]);
    let mut link = a.socket.stream().try_clone().unwrap();
    thread::scope(|scope| {
        // One frame alone takes twice as long as the sender's patience.
        scope.spawn(|| {
            for piece in wire.chunks(wire.len() / 20) {
                link.write_all(piece).unwrap();
                thread::sleep(SHORT / 10);
            }
        });
        scope.spawn(|| {
            assert_eq!(b.receive(1000).unwrap(), [7; 1000]);
            b.send(b"done").unwrap();
        });
        assert_eq!(a.receive(4).unwrap(), b"done");
    });
}

#[test]
fn keep_alives_keep_their_beat_however_the_work_is_divided() {
    let (mut a, mut b) = pair(Timeouts { keep_alive: SHORT / 5, ..HASTY });
    let worker = thread::spawn(move || {
        (0..20).for_each(|_| b.while_working(|| thread::sleep(SHORT / 10)));
        b.send(b"done").unwrap();
        b.close();
    });
    assert_eq!(a.receive(4).unwrap(), b"done");
    drop(a);
    worker.join().unwrap();
}

#[test]
fn the_deadline_ends_endless_keep_alives_and_trickles() {
    for trickle in [false, true] {
        let (mut a, mut b) = pair(PATIENT);
        let staller = thread::spawn(move || {
            let stall = |b: &mut Channel| match trickle {
                true => Ok(b.socket.write_all(&[0xff])?),
                false => b.write(Frame::KeepAlive),
            };
            while b.guarded(None, stall).is_ok() {
                thread::sleep(PATIENT.keep_alive);
            }
        });
        a.set_deadline(Some(SHORT));
        assert!(matches!(a.receive(1), Err(ChannelError::Deadline(SHORT))));
        drop(a);
        staller.join().unwrap();
    }
}

#[test]
fn own_work_does_not_count_towards_the_deadline() {
    let (mut a, mut b) = pair(PATIENT);
    a.set_deadline(Some(SHORT));
    a.while_working(|| thread::sleep(2 * SHORT));
    a.send(b"done").unwrap();
    assert_eq!(b.receive(4).unwrap(), b"done");
}

#[test]
fn work_outlives_a_peer_that_leaves() {
    let (mut a, b) = pair(PATIENT);
    drop(b);
    let result = a.while_working(|| {
        thread::sleep(SHORT);
        42
    });
    assert_eq!(result, 42);
    assert!(matches!(a.receive(1), Err(ChannelError::Closed)));
}

#[test]
fn closing_delivers_the_last_message_despite_unread_keep_alives() {
    let (mut a, mut b) = pair(PATIENT);
    b.guarded(None, |b| b.write(Frame::KeepAlive)).unwrap();
    let sender = thread::spawn(move || {
        a.send(&vec![1; 1 << 20]).unwrap();
        a.close();
    });
    b.while_working(|| thread::sleep(SHORT));
    assert_eq!(b.receive(1 << 20).unwrap().len(), 1 << 20);
    drop(b);
    sender.join().unwrap();
}

#[test]
fn frames_keep_their_encoding() {
    let mut plaintext = Vec::new();
    for (frame, bytes) in [
        (Frame::KeepAlive, b"\0".as_slice()),
        (Frame::Start { length: 258 }, b"\x01\0\0\0\0\0\0\x01\x02"),
        (Frame::Part(b"ab"), b"\x02ab"),
    ] {
        frame.encode(&mut plaintext);
        assert_eq!(plaintext, bytes);
        assert_eq!(Frame::decode(bytes), Ok(frame));
    }
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(2048))]

    #[test]
    fn any_frames_give_an_error_or_a_message_of_the_announced_length(
        frames in prop::collection::vec(
            prop_oneof![
                (0..12u8).prop_map(|length| vec![1, 0, 0, 0, 0, 0, 0, 0, length]),
                (0..5usize).prop_map(|length| vec![2; 1 + length]),
                prop::collection::vec(0..4u8, 0..10),
            ],
            0..8,
        ),
    ) {
        let mut assembler = Assembler::new(8);
        let mut announced = None;
        for bytes in &frames {
            let Ok(frame) = Frame::decode(bytes) else { break };
            if let Frame::Start { length } = frame {
                announced = Some(length);
            }
            let Ok(message) = assembler.push(frame) else { break };
            if let Some(message) = message {
                prop_assert!(message.len() <= 8);
                prop_assert_eq!(Some(message.len() as u64), announced.take());
            }
        }
    }
}
