//! Where a command serves HTTP, and to whom.

use super::secret::secret;
use crate::config::name_of;
use anyhow::{Context, Result, ensure};
use clap::Args;
use meterflow_console::Access;
use std::net::{SocketAddr, ToSocketAddrs};

#[derive(Args, Clone)]
#[command(next_help_heading = "HTTP")]
pub struct HttpArgs {
    /// Where to serve HTTP. Any address but loopback needs --token or --no-auth
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:9464")]
    listen: String,
    /// The bearer token that the API and /metrics require; @PATH reads it from a file
    #[arg(long, value_name = "SECRET")]
    token: Option<String>,
    /// Let anyone who can reach the address read
    #[arg(long)]
    no_auth: bool,
}

impl HttpArgs {
    pub fn address(&self) -> Result<SocketAddr> {
        let first = self.listen.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
        first.with_context(|| format!("`{}` is not an address such as 127.0.0.1:9464", self.listen))
    }

    pub fn access(&self) -> Result<Access> {
        let Some(given) = &self.token else {
            return Ok(if self.no_auth { Access::Anyone } else { Access::Loopback });
        };
        let token = secret(given).context(name_of("--token"))?;
        let fits_a_header = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        ensure!(
            fits_a_header,
            "{}: the token must be printable ASCII with no spaces, and not empty",
            name_of("--token")
        );
        Ok(Access::Token(token))
    }
}
