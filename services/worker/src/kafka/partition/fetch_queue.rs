//! Takes fetched records from librdkafka many at a time.
//!
//! The `rdkafka` crate has no call for this, and its `poll` costs an allocation, several locks and three reads of the
//! clock for each record. `docs/performance.md` gives the gain, which is the reason for the `unsafe`.
#![allow(unsafe_code)]

use meterflow_codec::may_lack_framing;
use rdkafka::bindings as c;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, KafkaResult};
use rdkafka::types::RDKafkaRespErr;
use std::ptr::NonNull;

const SCHEMA_ID_HEADER: &std::ffi::CStr = c"__value_schema_id";

pub struct FetchQueue<C: ConsumerContext> {
    queue: NonNull<c::rd_kafka_queue_t>,
    /// Those from `next` on are ours to destroy.
    messages: Vec<*mut c::rd_kafka_message_t>,
    next: usize,
    /// It outlives the queue and the messages, which `drop` gives back first.
    consumer: BaseConsumer<C>,
}

pub struct Fetched<'a> {
    pub topic_name: &'a [u8],
    pub offset: i64,
    /// In milliseconds since 1970, and 0 if it has none.
    pub timestamp: i64,
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
    pub schema_id: Option<&'a [u8]>,
}

impl<C: ConsumerContext> FetchQueue<C> {
    /// `None` for a consumer with no group.
    pub fn new(consumer: BaseConsumer<C>) -> Option<Self> {
        // SAFETY: the client is alive.
        let queue = NonNull::new(unsafe { c::rd_kafka_queue_get_consumer(consumer.client().native_ptr()) })?;
        Some(Self { queue, messages: Vec::new(), next: 0, consumer })
    }

    pub fn consumer(&self) -> &BaseConsumer<C> {
        &self.consumer
    }

    pub fn is_empty(&self) -> bool {
        self.next == self.messages.len()
    }

    /// Takes what has been fetched already, in place of what it held. The consumer's positions move past all of it.
    pub fn refill(&mut self, most: usize) {
        self.clear();
        self.messages.resize(most, std::ptr::null_mut());
        // SAFETY: the queue is alive, and the array has room for `most`.
        let count =
            unsafe { c::rd_kafka_consume_batch_queue(self.queue.as_ptr(), 0, self.messages.as_mut_ptr(), most) };
        // A negative count is an error, which leaves no message in the array.
        self.messages.truncate(count.max(0) as usize);
    }

    pub fn clear(&mut self) {
        while self.take(|_| ()).is_some() {}
        self.messages.clear();
        self.next = 0;
    }

    /// Lends the next record, or the error that stands in its place.
    #[inline]
    pub fn take<T>(&mut self, visit: impl FnOnce(KafkaResult<Fetched<'_>>) -> T) -> Option<T> {
        let pointer = *self.messages.get(self.next)?;
        self.next += 1;
        // SAFETY: librdkafka gave us this message, and it is destroyed once, after `visit`, whose borrow cannot escape.
        // One with no error has a topic, and a key and payload of the stated lengths unless they are null. Its headers
        // live as long as it does.
        unsafe {
            let message = &*pointer;
            let bytes = |start: *mut std::ffi::c_void, length| {
                (!start.is_null()).then(|| std::slice::from_raw_parts(start.cast::<u8>(), length))
            };
            // librdkafka allocates to parse headers, even if there are none. So they are parsed only for a value
            // that may need one.
            let schema_id = || {
                let mut headers = std::ptr::null_mut();
                let mut start = std::ptr::null();
                let mut length = 0;
                let found = RDKafkaRespErr::RD_KAFKA_RESP_ERR_NO_ERROR;
                let is_found = may_lack_framing(bytes(message.payload, message.len)?)
                    && c::rd_kafka_message_headers(pointer, &mut headers) == found
                    && c::rd_kafka_header_get_last(headers, SCHEMA_ID_HEADER.as_ptr(), &mut start, &mut length)
                        == found;
                if is_found { bytes(start.cast_mut(), length) } else { None }
            };
            let outcome = visit(match message.err {
                RDKafkaRespErr::RD_KAFKA_RESP_ERR_NO_ERROR => Ok(Fetched {
                    topic_name: std::ffi::CStr::from_ptr(c::rd_kafka_topic_name(message.rkt)).to_bytes(),
                    offset: message.offset,
                    timestamp: c::rd_kafka_message_timestamp(pointer, std::ptr::null_mut()).max(0),
                    key: bytes(message.key, message.key_len),
                    value: bytes(message.payload, message.len),
                    schema_id: schema_id(),
                }),
                error => Err(KafkaError::MessageConsumption(error.into())),
            });
            c::rd_kafka_message_destroy(pointer);
            Some(outcome)
        }
    }
}

impl<C: ConsumerContext> Drop for FetchQueue<C> {
    fn drop(&mut self) {
        self.clear();
        // SAFETY: this handle is ours, and is not used again.
        unsafe { c::rd_kafka_queue_destroy(self.queue.as_ptr()) }
    }
}

#[test]
fn the_schema_id_header_has_the_name_that_the_codec_uses() {
    assert_eq!(SCHEMA_ID_HEADER.to_str(), Ok(meterflow_codec::SCHEMA_ID_HEADER));
}
