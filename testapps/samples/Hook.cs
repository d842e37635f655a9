using System;

// The runtime looks for this class and method in each startup hook.
static class StartupHook
{
    public static void Initialize() => Console.WriteLine("hook ran");
}
