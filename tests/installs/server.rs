//! A folder served on loopback.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, thread};

#[derive(Default)]
struct State {
    /// The head of each request, its lines joined.
    requests: Vec<String>,
    /// How many of the next archives stop halfway.
    cuts: usize,
}

pub struct Server {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn new(folder: PathBuf) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let state = Arc::<Mutex<State>>::default();
        let shared = state.clone();
        thread::spawn(move || {
            // A client may hang up at any point.
            listener.incoming().flatten().for_each(|it| drop(serve(it, &folder, &shared)));
        });
        Self { url, state }
    }

    pub fn cut(&self, archives: usize) {
        self.state.lock().unwrap().cuts = archives;
    }

    /// The heads of the requests since the last call.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }

    /// Like [`requests`](Self::requests), but only their paths.
    pub fn paths(&self) -> Vec<String> {
        self.requests().iter().map(|head| head.split(' ').nth(1).unwrap().to_owned()).collect()
    }
}

fn serve(mut stream: TcpStream, folder: &Path, state: &Mutex<State>) -> io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join(" ");
    let path = head.split([' ', '?']).nth(1).unwrap_or_default().trim_start_matches('/');
    let (status, body) = fs::read(folder.join(path)).map_or((404, Vec::new()), |body| (200, body));

    let mut state = state.lock().unwrap();
    let is_cut = state.cuts > 0 && path.ends_with(".tar.gz");
    state.cuts -= usize::from(is_cut);
    state.requests.push(head);
    let length = body.len();
    write!(stream, "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n")?;
    stream.write_all(&body[..if is_cut { length / 2 } else { length }])
}
