//! Sample apps, real runtimes and layouts for tests, benchmarks and the demo.
