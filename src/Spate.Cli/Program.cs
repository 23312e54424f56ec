using Spate.Cli;
using Spate.Cli.Commands;

Rehearsal.StartFor(args);
return await CommandRunner.RunAsync(CommandTree.Build(args is [var first, ..] ? first : null), args);
