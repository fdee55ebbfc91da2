//! A client of the service, which keeps its connection open.

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;

use crate::page::Outcome;
use crate::web::{Service, Way};

pub struct Visitor(BufReader<UnixStream>);

impl Visitor {
    pub async fn connect(service: &Service) -> Outcome<Self> {
        Ok(Self(BufReader::new(UnixStream::connect(&service.socket).await?)))
    }

    /// The body of the page.
    pub async fn get(&mut self, way: Way, page: u16) -> Outcome<Vec<u8>> {
        self.ask(way, page).await?;
        let status = self.line().await?;
        let mut length = 0;
        while let header = self.line().await?
            && !header.is_empty()
        {
            if let Some(text) = header.strip_prefix("content-length: ") {
                length = text.parse()?;
            }
        }
        let mut body = vec![0; length];
        self.0.read_exact(&mut body).await?;
        match status.as_str() {
            "HTTP/1.1 200 OK" => Ok(body),
            _ => Err(format!("{status}: {}", String::from_utf8_lossy(&body)).into()),
        }
    }

    pub async fn ask(&mut self, way: Way, page: u16) -> Outcome<()> {
        let request = format!("GET /{way:?}/{page} HTTP/1.1\r\nhost: feed\r\n\r\n");
        Ok(self.0.write_all(request.as_bytes()).await?)
    }

    /// Hangs up, and waits until the service has noticed.
    #[cfg(test)]
    pub async fn hang_up(mut self) {
        self.0.shutdown().await.unwrap();
        assert_eq!(self.0.read_to_end(&mut Vec::new()).await.unwrap(), 0);
    }

    async fn line(&mut self) -> Outcome<String> {
        let mut line = String::new();
        if self.0.read_line(&mut line).await? == 0 {
            return Err("the service has hung up".into());
        }
        Ok(line.trim_end().to_owned())
    }
}
