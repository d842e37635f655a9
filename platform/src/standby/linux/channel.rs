//! What the processes say to each other. Both ends are always the same build of the host.
//!
//! ```text
//!     caller          keeper          waiter
//!                           <- Ready          the runtime has started
//!     Launch ->       Launch ->
//!                           <- Ready          it has taken on the launch
//!           <- Ready, or Refused              until here, the caller can launch by itself
//!     Go ->           Go ->                   `Main` runs
//!     Signal ->
//!           <- Stopped, Continued, Ended
//! ```

use std::ffi::{OsStr, OsString, c_int};
use std::io::{self, IoSlice, IoSliceMut, Read};
use std::mem::{MaybeUninit, zeroed};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use rustix::io::retry_on_intr;
use rustix::net::{
    self, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};

use super::key::MAX_DESCRIPTORS;
use super::process::Process;
use super::require;

/// How long an answer may take, before `Main`.
const PATIENCE: Duration = Duration::from_secs(3);
/// Linux starts no program with more arguments and variables than this.
const MAX_TEXT: usize = 8 << 20;
const CONTROL_SIZE: usize = rustix::cmsg_space!(ScmRights(MAX_DESCRIPTORS + 1));

pub enum Message {
    Ready,
    Launch(Handover),
    Refused(String),
    Go,
    Signal {
        number: c_int,
        is_for_group: bool,
    },
    Stopped(c_int),
    Continued,
    /// With the status that `wait` gave.
    Ended(c_int),
}

/// All that a waiter takes on from the caller.
pub struct Handover {
    pub umask: u32,
    pub group: Process,
    pub arguments: Vec<OsString>,
    /// As `NAME=value`.
    pub variables: Vec<OsString>,
    /// Those that the key names, and then the working directory.
    pub descriptors: Vec<OwnedFd>,
}

/// A message's kind, three numbers that depend on it, and the length of the text that follows.
type Header = [[u8; 4]; 5];

pub struct Channel(UnixStream);

impl Channel {
    pub fn pair() -> io::Result<(Channel, Channel)> {
        UnixStream::pair().map(|(one, other)| (Channel(one), Channel(other)))
    }

    /// A channel and the process at its other end, which must be this user's.
    pub fn checked(stream: UnixStream) -> io::Result<(Channel, Process)> {
        // SAFETY: credentials are plain numbers, and `size` is theirs. rustix's own call cannot
        // take a peer in another PID namespace.
        let (status, peer) = unsafe {
            let (mut peer, mut size) = (zeroed::<libc::ucred>(), size_of::<libc::ucred>() as _);
            let (socket, level, place) = (stream.as_raw_fd(), libc::SOL_SOCKET, &raw mut peer);
            (libc::getsockopt(socket, level, libc::SO_PEERCRED, place.cast(), &mut size), peer)
        };
        let is_own = status == 0 && peer.uid == rustix::process::geteuid().as_raw();
        require(is_own, "the other process is another user's")?;
        Ok((Channel(stream), Process(peer.pid)))
    }

    /// Makes sending and receiving give up on a silent peer, or wait for it without end.
    pub fn set_impatient(&self, is_impatient: bool) -> io::Result<()> {
        let limit = is_impatient.then_some(PATIENCE);
        self.0.set_read_timeout(limit)?;
        self.0.set_write_timeout(limit)
    }

    pub fn send(&self, message: &Message) -> io::Result<()> {
        let (mut text, mut descriptors) = (Vec::new(), Vec::new());
        let [kind, first, second, third] = match message {
            Message::Ready => [0, 0, 0, 0],
            Message::Launch(launch) => {
                for string in launch.arguments.iter().chain(&launch.variables) {
                    text.extend(string.as_bytes().iter().chain(&[0]));
                }
                descriptors.extend(launch.descriptors.iter().map(AsFd::as_fd));
                [1, launch.umask.cast_signed(), launch.group.0, launch.arguments.len() as i32]
            }
            Message::Refused(reason) => {
                text.extend(reason.bytes());
                [2, 0, 0, 0]
            }
            Message::Go => [3, 0, 0, 0],
            Message::Signal { number, is_for_group } => [4, *number, (*is_for_group).into(), 0],
            Message::Stopped(number) => [5, *number, 0, 0],
            Message::Continued => [6, 0, 0, 0],
            Message::Ended(status) => [7, *status, 0, 0],
        };
        let header: Header = [kind, first, second, third, text.len() as i32].map(i32::to_ne_bytes);
        self.write(&[header.as_flattened(), &text].concat(), &descriptors)
    }

    pub fn receive(&self) -> io::Result<Message> {
        let mut header = Header::default();
        let descriptors = self.read(header.as_flattened_mut())?;
        let [kind, first, second, third, length] = header.map(i32::from_ne_bytes);
        require(length as usize <= MAX_TEXT, "a message is too long")?;
        let mut text = vec![0; length as usize];
        (&self.0).read_exact(&mut text)?;
        Ok(match kind {
            0 => Message::Ready,
            1 => {
                let strings = text.split_inclusive(|byte| *byte == 0);
                let mut strings = strings.map(|it| OsStr::from_bytes(&it[..it.len() - 1]).into());
                Message::Launch(Handover {
                    umask: first.cast_unsigned(),
                    group: Process(second),
                    arguments: strings.by_ref().take(third as usize).collect(),
                    variables: strings.collect(),
                    descriptors,
                })
            }
            2 => Message::Refused(String::from_utf8_lossy(&text).into_owned()),
            3 => Message::Go,
            4 => Message::Signal { number: first, is_for_group: second != 0 },
            5 => Message::Stopped(first),
            6 => Message::Continued,
            7 => Message::Ended(first),
            _ => return Err(unexpected()),
        })
    }

    /// Receives a message that must be of the kind of `wanted`. A refusal becomes the error.
    pub fn expect(&self, wanted: &Message) -> io::Result<()> {
        match self.receive()? {
            message if std::mem::discriminant(&message) == std::mem::discriminant(wanted) => Ok(()),
            Message::Refused(reason) => Err(io::Error::other(reason)),
            _ => Err(unexpected()),
        }
    }

    pub fn receive_launch(&self) -> io::Result<Handover> {
        match self.receive()? {
            Message::Launch(handover) => Ok(handover),
            _ => Err(unexpected()),
        }
    }

    fn write(&self, mut bytes: &[u8], descriptors: &[BorrowedFd]) -> io::Result<()> {
        let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !descriptors.is_empty() {
            control.push(SendAncillaryMessage::ScmRights(descriptors));
        }
        while !bytes.is_empty() {
            let slices = [IoSlice::new(bytes)];
            let send = || net::sendmsg(&self.0, &slices, &mut control, SendFlags::NOSIGNAL);
            bytes = &bytes[retry_on_intr(send)?..];
            control.clear();
        }
        Ok(())
    }

    fn read(&self, bytes: &mut [u8]) -> io::Result<Vec<OwnedFd>> {
        let mut space = [MaybeUninit::uninit(); CONTROL_SIZE];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let flags = RecvFlags::CMSG_CLOEXEC;
        let receive = || net::recvmsg(&self.0, &mut [IoSliceMut::new(bytes)], &mut control, flags);
        let count = retry_on_intr(receive)?.bytes;
        require(count > 0, "the other process has ended")?;
        (&self.0).read_exact(&mut bytes[count..])?;
        let mut descriptors = Vec::new();
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(received) = message {
                descriptors.extend(received);
            }
        }
        Ok(descriptors)
    }
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

fn unexpected() -> io::Error {
    io::Error::other("the other process said something unexpected")
}
