//! What stands between each client and the kernel's sockets. Those wait for a peer that does not
//! read, and would stop for every client. The relay always reads, and hangs up on a client that falls
//! too far behind, whose library then connects again.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::sync::mpsc::unbounded_channel;

/// How many bytes a client may have waiting.
const MAX_BACKLOG: usize = 64 << 20;
const CHUNK: usize = 16 << 10;

pub async fn serve(listener: TcpListener, socket: SocketAddr) {
    loop {
        match listener.accept().await {
            Ok((client, _)) => drop(tokio::spawn(carry(client, socket))),
            // Out of file descriptors, most likely.
            Err(_) => tokio::time::sleep(std::time::Duration::from_millis(100)).await,
        }
    }
}

async fn carry(mut client: TcpStream, socket: SocketAddr) -> io::Result<()> {
    let mut kernel = TcpStream::connect(socket).await?;
    client.set_nodelay(true)?;
    kernel.set_nodelay(true)?;
    let ((mut from_client, mut to_client), (mut from_kernel, mut to_kernel)) =
        (client.split(), kernel.split());
    let (room, (sender, mut backlog)) =
        (Arc::new(Semaphore::new(MAX_BACKLOG)), unbounded_channel());
    let gather = async {
        let mut buffer = vec![0; CHUNK];
        while let length @ 1.. = from_kernel.read(&mut buffer).await?
            && let Ok(permit) = room.clone().try_acquire_many_owned(length as u32)
        {
            let _ = sender.send((buffer[..length].to_vec(), permit));
            // A client that reads gets its turn between any two chunks.
            tokio::task::yield_now().await;
        }
        Ok(())
    };
    let deliver = async {
        while let Some((chunk, _permit)) = backlog.recv().await {
            to_client.write_all(&chunk).await?;
        }
        Ok(())
    };
    tokio::select! {
        ended = gather => ended,
        ended = deliver => ended,
        ended = tokio::io::copy(&mut from_client, &mut to_kernel) => ended.map(drop),
    }
}
