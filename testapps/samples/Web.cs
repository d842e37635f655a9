using System;
using System.Linq;
using System.Threading.Tasks;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;

// Prints the loopback address that Kestrel listens on, and serves until its input ends.
static class Web
{
    static void Main()
    {
        IWebHostBuilder builder = new WebHostBuilder()
            .UseKestrel()
            .UseUrls("http://127.0.0.1:0")
            .Configure(app => app.Run(Echo));
        using (IWebHost server = builder.Build())
        {
            server.Start();
            Console.WriteLine(server.ServerFeatures.Get<IServerAddressesFeature>().Addresses.First());
            Console.In.ReadToEnd();
        }
    }

    // mcs crashes on .NET 9's span overloads, which even string concatenation brings in.
    static Task Echo(HttpContext context) => context.Response.WriteAsync(context.Request.Path.Value);
}
