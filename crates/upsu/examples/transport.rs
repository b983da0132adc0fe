//! A union over a transport of your own: here two pipes, and a length before each message.
//!
//! The library only turns byte strings into byte strings. Between machines, the transport must also
//! authenticate the other party: whoever plays the receiver with an empty set gets all of the
//! sender's.
//!
//! ```sh
//! cargo run -p upsu --example transport
//! ```

use std::io::{self, Read, Write};

use upsu::{Config, Plan, Receiver, SecretRng, Sender, Session};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// One party's end of any two byte streams.
struct Link<R, W> {
    input: R,
    output: W,
}

impl<R: Read, W: Write> Link<R, W> {
    fn send(&mut self, message: &[u8]) -> io::Result<()> {
        self.output.write_all(&(message.len() as u64).to_le_bytes())?;
        self.output.write_all(message)?;
        self.output.flush()
    }

    /// The plan fixes all lengths, so the other party never decides how much is allocated.
    fn receive(&mut self, limit: u64) -> Result<Vec<u8>> {
        let mut len = [0; 8];
        self.input.read_exact(&mut len)?;
        let len = u64::from_le_bytes(len);
        if len > limit {
            return Err(format!("a message has {len} bytes, and the plan allows {limit}").into());
        }
        let mut message = vec![0; len.try_into()?];
        self.input.read_exact(&mut message)?;
        Ok(message)
    }
}

fn receiver(
    config: &Config,
    set: &[&str],
    mut link: Link<impl Read, impl Write>,
) -> Result<Vec<Vec<u8>>> {
    let session = Session::bgv(&Plan::new(config)?)?;
    let limits = session.plan().report().bytes;
    let (receiver, hello) = Receiver::setup(&session, SecretRng::from_os()?)?;
    let receiver = receiver.prepare(set)?;
    link.send(&hello)?;
    let (keys, encoded) = (link.receive(limits.setup)?, link.receive(limits.encode)?);
    let (receiver, reply) = receiver.reduce(&keys, &encoded)?;
    link.send(&reply)?;
    let mapped = link.receive(limits.map)?;
    drop(link); // Union takes longer for more new items, so hang up first.
    Ok(receiver.union(&mapped)?)
}

fn sender(config: &Config, set: &[&str], mut link: Link<impl Read, impl Write>) -> Result<()> {
    let session = Session::bgv(&Plan::new(config)?)?;
    let limits = session.plan().report().bytes;
    let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
    let (sender, encoded) = sender.encode(&link.receive(limits.setup)?, set)?;
    link.send(&keys)?;
    link.send(&encoded)?;
    let mapped = sender.map(&link.receive(limits.reduce)?)?;
    Ok(link.send(&mapped)?)
}

fn main() -> Result<()> {
    // The parties agree on this beforehand, and share nothing else.
    let config = Config::for_sizes(1000, 10);
    let ((from_sender, to_receiver), (from_receiver, to_sender)) = (io::pipe()?, io::pipe()?);

    let (their_config, link) = (config.clone(), Link { input: from_receiver, output: to_receiver });
    let other = std::thread::spawn(move || sender(&their_config, &["fig", "plum", "lime"], link));
    let link = Link { input: from_sender, output: to_sender };
    let new_items = receiver(&config, &["apple", "fig", "pear"], link)?;
    other.join().expect("the sender does not panic")?;

    assert_eq!(new_items, [b"lime", b"plum"]);
    new_items.iter().for_each(|item| println!("new: {}", String::from_utf8_lossy(item)));
    Ok(())
}
