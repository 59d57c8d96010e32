//! `meterflow worker`: runs the stream processor.

use crate::args::{HttpArgs, KafkaArgs, one_of};
use crate::ending::Ending;
use crate::stop::stop_flag;
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_engine::Options;
use meterflow_model::words;
use meterflow_worker::task::TaskSettings;
use meterflow_worker::{Settings, Watched};
use std::path::PathBuf;

words! { Closing { Auto = "auto", Manual = "manual" } }

/// With more records than this waiting, a partition is catching up.
const BACKLOG_RECORDS: i64 = 100_000;

const AFTER_HELP: &str = "\
Example:
  meterflow worker --state /var/lib/meterflow --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// This worker's own folder. If it is lost, it is rebuilt from the changelog
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// Where other workers reach this one [default: --listen, or the host's name if that is 0.0.0.0]
    #[arg(long, value_name = "HOST:PORT")]
    advertise: Option<String>,
    /// How many of the worst points get series of their own, by each measure
    #[arg(long, value_name = "N", default_value = "20", value_parser = clap::value_parser!(u16).range(..=1000))]
    worst: u16,
    /// Points that always get series of their own
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    watch: Vec<String>,
    /// auto closes each month three days after its end; manual waits for `meterflow close`
    #[arg(long, default_value = "auto", value_parser = one_of!(Closing))]
    close: Closing,
    /// How outputs are written
    #[arg(long, default_value = "avro", value_parser = one_of!(Encoding))]
    encoding: Encoding,
    /// The time between transactions
    #[arg(long, value_name = "MS", default_value = "100", value_parser = clap::value_parser!(i64).range(1..=60_000))]
    commit_interval_ms: i64,
    /// The memory to size buffers and caches for
    #[arg(long, value_name = "MIB", default_value = "1024", value_parser = clap::value_parser!(u32).range(64..))]
    memory_mib: u32,
    /// The name of this static group member [default: one that is kept in the state folder]
    #[arg(long, value_name = "NAME")]
    instance_id: Option<String>,
    /// At each close, drop raw readings older than this and keep their months as summaries [default: keep all]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(i64).range(62..))]
    keep_readings_days: Option<i64>,
    /// Go on although input has expired unread
    #[arg(long)]
    skip_expired: bool,
    #[command(flatten)]
    http: HttpArgs,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    spare_memory();
    let stop = stop_flag()?;
    let task = TaskSettings {
        engine: Options { keep_days: args.keep_readings_days, ..Options::default() },
        commit_interval: args.commit_interval_ms,
        backlog: BACKLOG_RECORDS,
        auto_close: args.close == Closing::Auto,
        skip_expired: args.skip_expired,
        decoder: args.kafka.decoder()?,
    };
    let settings = Settings {
        kafka: args.kafka.kafka()?,
        state: args.state,
        listen: args.http.address()?,
        access: args.http.access()?,
        advertise: args.advertise,
        watched: Watched { worst: args.worst.into(), always: args.watch },
        instance_id: args.instance_id,
        memory_bytes: (args.memory_mib as usize) << 20,
        encoder: args.kafka.encoder(args.encoding)?,
        task,
    };
    meterflow_worker::run(settings, &stop)?;
    tracing::info!("stopped");
    Ok(Ending::Done)
}

/// No huge pages, and freed memory goes back after 100 ms, not a second. `docs/performance.md` gives the gain.
#[expect(unsafe_code, reason = "the mimalloc crate has no safe way to set an option")]
fn spare_memory() {
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    // A kernel that refuses has no huge pages to give.
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(true).unwrap_or_default();
    // SAFETY: options must not be set from two threads at once, and there is only one yet.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 100) }
}
