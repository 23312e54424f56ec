// The steps of scripts/fuzz. Instrumented code runs only under the fuzzer, so all but "run" use a plain copy of the build.
using SharpFuzz;
using Spate.Fuzz;

switch (args)
{
    case ["list"]:
        Console.WriteLine(string.Join('\n', FuzzTarget.All.Keys));
        return 0;
    case ["instrument", string library]:
        Fuzzer.Instrument(library, type => type.StartsWith("Spate.", StringComparison.Ordinal), Options.Value);
        return 0;
    case ["prepare", string name, string folder]:
        string seeds = Directory.CreateDirectory(Path.Combine(folder, "seeds")).FullName;
        foreach ((int index, byte[] seed) in FuzzTarget.All[name].Seeds().Index())
        {
            File.WriteAllBytes(Path.Combine(seeds, $"{index}"), seed);
        }

        File.WriteAllLines(
            Path.Combine(folder, "words"),
            FuzzTarget.All[name].Words.Select(word => $"\"{string.Concat(word.Select(letter => $"\\x{(int)letter:x2}"))}\""));
        return 0;
    case ["run", string name]:
        Fuzzer.OutOfProcess.Run(stream =>
        {
            // AFL++ will not resume from an input that reaches no instrumented code.
            _ = Samples.Swarm;
            using var input = new MemoryStream();
            stream.CopyTo(input);
            FuzzTarget.All[name].Run(input.ToArray());
        });
        return 0;
    case ["replay", string name, string file]:
        try
        {
            FuzzTarget.All[name].Run(File.ReadAllBytes(file));
            return 0;
        }
        catch (Exception fault)
        {
            Console.WriteLine($"{file}: {fault}");
            return 1;
        }

    default:
        Console.Error.WriteLine("Usage: list | instrument LIBRARY | prepare TARGET FOLDER | run TARGET | replay TARGET FILE");
        return 2;
}
