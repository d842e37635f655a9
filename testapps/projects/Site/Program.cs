// Starts Kestrel on a free loopback port, prints the answer to one request of its own, and stops.
var builder = WebApplication.CreateSlimBuilder();
builder.Logging.SetMinimumLevel(LogLevel.Warning);
builder.WebHost.UseUrls("http://127.0.0.1:0");

await using var site = builder.Build();
site.MapGet("/double/{number}", (int number) => new { Doubled = 2 * number });
await site.StartAsync();

using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
Console.WriteLine(await client.GetStringAsync($"{site.Urls.Single()}/double/21"));
await site.StopAsync();
