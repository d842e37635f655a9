// The least that can be launched, for benchmarks.
static class Empty
{
    static void Main() { }
}
