using System.CommandLine;

return await new RootCommand("Spate: a streaming BitTorrent client.").Parse(args).InvokeAsync();
