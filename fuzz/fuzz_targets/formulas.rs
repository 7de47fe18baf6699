#![no_main]

#[global_allocator]
static ALLOCATOR: vested_fuzz::Capped = vested_fuzz::Capped { megabytes: 16 };

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vested::fuzzing::formula(bytes));
