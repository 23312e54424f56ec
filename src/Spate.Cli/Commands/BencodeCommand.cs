using System.CommandLine;
using System.Text;
using Spate.Bencode;
using Spate.Cli.Converting;

namespace Spate.Cli.Commands;

internal sealed class BencodeCommand : CliCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The file to convert, or - for standard input" };
    private readonly Option<string?> _to = new("--to") { Description = "The format to write. Default: json, or bencode with --from json" };
    private readonly Option<string> _from = new("--from") { Description = "The format to read", DefaultValueFactory = _ => "bencode" };
    private readonly Option<bool> _strict = new("--strict") { Description = "Refuse bencode that is not canonical" };

    private readonly Option<string?> _select = new("--select")
    {
        Description = "Convert only the value at this path, such as info.files[0].path or info[\"name.utf-8\"]",
        HelpName = "PATH",
    };

    private readonly Option<string?> _output = new("--output", "-o")
    {
        Description = "Write to this file instead of standard output",
        HelpName = "FILE",
    };

    public BencodeCommand()
        : base(
            "bencode",
            "Convert bencode to JSON, YAML or XML, and JSON back to the same bytes",
            "spate bencode sintel.torrent --to yaml",
            "spate bencode sintel.torrent --select info.name",
            "spate bencode edited.json --from json -o edited.torrent")
    {
        _to.AcceptOnlyFromAmong("json", "yaml", "xml", "bencode");
        _from.AcceptOnlyFromAmong("bencode", "json");
        Arguments.Add(_file);
        Array.ForEach<Option>([_to, _from, _select, _strict, _output], Options.Add);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        bool fromJson = arguments.GetValue(_from) == "json";
        string format = arguments.GetValue(_to) ?? (fromJson ? "bencode" : "json");
        string? path = arguments.GetValue(_select);
        string file = arguments.GetRequiredValue(_file);
        ConversionInput input = fromJson
            ? await ConversionInput.ReadJsonAsync(file, cancellationToken)
            : await ConversionInput.ReadBencodeAsync(file, cancellationToken);
        ReadOnlyMemory<byte> data = fromJson ? JsonToBencode.Convert(input.Data) : input.Data;

        var options = new BencodeReaderOptions { Strict = arguments.GetValue(_strict), MaxDepth = ConversionLimits.MaxDepth };
        using var document = BencodeDocument.Parse(data, options);
        BencodeElement value = ValuePath.Select(document.RootElement, path ?? "");
        ReadOnlyMemory<byte> trailing = path is null ? data[document.BytesConsumed..] : default;

        string? outputFile = arguments.GetValue(_output) is not "-" and var name ? name : null;
        if (format == "bencode" && outputFile is null && !Console.IsOutputRedirected
            && !(Spelling.IsPrintable(value.RawBytes) && Spelling.IsPrintable(trailing.Span)))
        {
            throw CommandException.BadInput("The result is binary data, which would upset the terminal. Use -o FILE, or redirect it.");
        }

        if (outputFile is null)
        {
            await using Stream output = Console.OpenStandardOutput();
            Write(output, format, value, trailing);
        }
        else
        {
            OutputFile.Write(outputFile, output => Write(output, format, value, trailing));
        }

        if (input.Note is not null)
        {
            Console.Error.WriteLine($"spate: {input.Note}");
        }

        return ExitCode.Success;
    }

    private static void Write(Stream output, string format, BencodeElement value, ReadOnlyMemory<byte> trailing)
    {
        if (format == "bencode")
        {
            output.Write(value.RawBytes);
            output.Write(trailing.Span);
            return;
        }

        using var text = new StreamWriter(output, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), 64 * 1024, leaveOpen: true);
        switch (format)
        {
            case "json":
                JsonOutput.Write(text, Outline.Of(value, trailing));
                break;
            case "yaml":
                YamlOutput.Write(text, Outline.Of(value, trailing));
                break;
            default:
                XmlOutput.Write(text, value, trailing.Span);
                break;
        }

        text.Write('\n');
    }
}
