using System;
using System.Threading;

// Talks to its terminal, as a sub-command says.
static class Prompt
{
    static int Main(string[] args)
    {
        switch (args[0])
        {
            case "password":
                return ReadPassword();
            case "interrupts":
                return CountInterrupts();
            case "lines":
                return EchoLines();
            default:
                Console.Error.WriteLine($"Prompt has no command '{args[0]}'");
                return 2;
        }
    }

    static int ReadPassword()
    {
        // Asking this takes over the terminal, so nothing that is typed after the prompt is echoed.
        Console.WriteLine(Console.KeyAvailable ? "typed ahead" : "password?");
        int length = 0;
        while (Console.ReadKey(intercept: true).Key != ConsoleKey.Enter)
            length++;
        Console.WriteLine($"{length} characters");
        return 0;
    }

    // Survives Ctrl-C, until a line arrives. Its exit code is the count.
    static int CountInterrupts()
    {
        int count = 0;
        Console.CancelKeyPress += (sender, press) =>
        {
            press.Cancel = true;
            Console.WriteLine($"interrupt {Interlocked.Increment(ref count)}");
        };
        Console.WriteLine("listening");
        Console.ReadLine();
        return count;
    }

    static int EchoLines()
    {
        Console.WriteLine("listening");
        for (string line; (line = Console.ReadLine()) != "end";)
            Console.WriteLine($"read {line} in {Console.WindowWidth} columns");
        return 0;
    }
}
