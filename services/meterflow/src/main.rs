//! The binary: the allocator, and an exit that cannot crash.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let status = meterflow::main();
    std::io::Write::flush(&mut std::io::stdout()).unwrap_or_default();
    // The usual exit tears down OpenSSL and RocksDB while threads of theirs may still run, and can crash.
    signal_hook::low_level::exit(status)
}
