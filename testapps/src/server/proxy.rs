use std::io::{self, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use super::{Reply, Request, Server};

/// A proxy on loopback that wants a login, and tunnels to one [`Server`] and nowhere else.
pub struct Proxy {
    /// As in `127.0.0.1:40000`.
    pub address: String,
    asked_for: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    /// `authorization` is what the `Proxy-Authorization` header must be.
    pub fn to(server: &Server, authorization: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy =
            Self { address: listener.local_addr().unwrap().to_string(), asked_for: Arc::default() };
        let target = server.origin.split_once("://").unwrap().1.to_owned();
        let (authorization, asked_for) = (authorization.to_owned(), proxy.asked_for.clone());
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                // A client waits for the answer, so nothing is left in this buffer.
                let Some(request) = Request::read(&mut BufReader::new(&client)) else { continue };
                asked_for.lock().unwrap().push(request.path.clone());
                // A client may hang up at any point.
                let _ = if !request.head.contains(&authorization) {
                    Reply::status(407).header("Proxy-Authenticate", "Basic").send(&mut client)
                } else if request.path != target {
                    Reply::status(403).send(&mut client)
                } else {
                    tunnel(client, &target)
                };
            }
        });
        proxy
    }

    /// The host and port of each tunnel that was asked for since the last call.
    pub fn tunnels(&self) -> Vec<String> {
        std::mem::take(&mut self.asked_for.lock().unwrap())
    }
}

fn tunnel(mut client: TcpStream, target: &str) -> io::Result<()> {
    let server = TcpStream::connect(target)?;
    client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
    for (mut from, mut to) in [(client.try_clone()?, server.try_clone()?), (server, client)] {
        thread::spawn(move || {
            let _ = io::copy(&mut from, &mut to);
            to.shutdown(Shutdown::Write)
        });
    }
    Ok(())
}
