//! Takes each of the console's queries to its partition, on this worker or on the one that has it.

use super::handle::PartitionHandle;
use super::worker::Worker;
use axum::http::header;
use meterflow_console::{Access, Backend, Query, Refusal};
use serde_json::Value;
use std::io::BufReader;
use std::time::Duration;

/// A little longer than the other worker waits for its partition.
const PEER_TIMEOUT: Duration = Duration::from_secs(12);

impl Backend for Worker {
    fn partitions(&self) -> Result<i32, Refusal> {
        self.partition_count().ok_or_else(|| Refusal::unavailable("waiting for the brokers"))
    }

    fn ask(&self, partition: i32, query: &Query) -> Result<Value, Refusal> {
        if let Some(handle) = self.partition(partition) {
            return ask_partition(&handle, partition, query);
        }
        let address = owner_address(self, partition)?;
        ask_peer(&address, &self.settings.access, partition, query).map_err(|error| {
            Refusal::unavailable(format!("the worker of partition {partition}, at {address}, does not answer: {error}"))
        })
    }
}

/// For a query that another worker has passed on. It is not passed on again, or it could go round in a circle.
pub fn ask_here_only(worker: &Worker, partition: i32, query: &Query) -> Result<Value, Refusal> {
    let handle = worker.partition(partition).ok_or_else(|| not_running(partition))?;
    ask_partition(&handle, partition, query)
}

fn ask_partition(handle: &PartitionHandle, partition: i32, query: &Query) -> Result<Value, Refusal> {
    let answer = handle.ask(query.clone()).ok_or_else(|| not_running(partition))?;
    answer.map_err(Refusal::unavailable)
}

/// That of the worker that last committed for the partition.
fn owner_address(worker: &Worker, partition: i32) -> Result<String, Refusal> {
    let mut up_to_it = worker.cluster.progress(partition + 1).map_err(Refusal::unavailable)?;
    match up_to_it.pop() {
        Some(progress) if !progress.address.is_empty() => Ok(progress.address),
        _ => Err(not_running(partition)),
    }
}

fn ask_peer(address: &str, access: &Access, partition: i32, query: &Query) -> anyhow::Result<Value> {
    // The request may carry the token, which must reach no proxy and follow no redirect.
    let config = ureq::Agent::config_builder().proxy(None).max_redirects(0).timeout_global(Some(PEER_TIMEOUT)).build();
    let url = format!("http://{address}/internal/partitions/{partition}");
    let mut request = config.new_agent().post(url).content_type("application/json");
    if let Access::Token(token) = access {
        request = request.header(header::AUTHORIZATION, format!("Bearer {token}"));
    }
    let response = request.send(serde_json::to_string(query)?)?;
    Ok(serde_json::from_reader(BufReader::new(response.into_body().into_reader()))?)
}

fn not_running(partition: i32) -> Refusal {
    Refusal::unavailable(format!("partition {partition} has no running worker just now"))
}
