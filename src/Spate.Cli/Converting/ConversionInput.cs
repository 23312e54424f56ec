using System.Text;
using System.Text.Unicode;
using Spate.Cli.Terminal;

namespace Spate.Cli.Converting;

/// <summary>Reads a file or standard input, whichever way an editor or a shell has saved it.</summary>
/// <param name="Data">For JSON, UTF-8 without a byte order mark.</param>
/// <param name="Note">What was assumed about the input, if the user should know.</param>
internal sealed record ConversionInput(ReadOnlyMemory<byte> Data, string? Note = null)
{
    public static async Task<ConversionInput> ReadBencodeAsync(string file, CancellationToken cancellationToken)
    {
        ReadOnlyMemory<byte> data = await ReadAsync(file, ConversionLimits.MaxBencodeLength, cancellationToken);
        ReadOnlyMemory<byte> unmarked = WithoutUnicodeWrapping(data);
        return unmarked.Span.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            ? throw CommandException.BadInput("The input looks like JSON, not bencode. To convert it, add --from json.")
            : unmarked.Length == data.Length ? new(data)
            : new(unmarked, "The input was saved as Unicode text, and was read as UTF-8 without its byte order mark.");
    }

    public static async Task<ConversionInput> ReadJsonAsync(string file, CancellationToken cancellationToken)
    {
        ReadOnlyMemory<byte> text = WithoutUnicodeWrapping(await ReadAsync(file, ConversionLimits.MaxJsonLength, cancellationToken));
        Encoding ansi = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        return Utf8.IsValid(text.Span) ? new(text) : new(ToUtf8(text.Span, ansi), "The input is not UTF-8, and was read as Windows-1252.");
    }

    // Neither format can have a zero among its first two bytes, so that gives away UTF-16 even without a mark.
    private static ReadOnlyMemory<byte> WithoutUnicodeWrapping(ReadOnlyMemory<byte> data)
    {
        ReadOnlyMemory<byte> utf8 = data.Span switch
        {
            [0xff, 0xfe, 0, 0, ..] => ToUtf8(data.Span, Encoding.UTF32),
            [0xff, 0xfe, ..] or [> 0, 0, _, 0, ..] => ToUtf8(data.Span, Encoding.Unicode),
            [0xfe, 0xff, ..] or [0, > 0, 0, ..] => ToUtf8(data.Span, Encoding.BigEndianUnicode),
            _ => data,
        };
        return utf8.Span.StartsWith(Encoding.UTF8.Preamble) ? utf8[Encoding.UTF8.Preamble.Length..] : utf8;
    }

    private static byte[] ToUtf8(ReadOnlySpan<byte> text, Encoding encoding)
    {
        try
        {
            var strict = (Encoding)encoding.Clone();
            strict.DecoderFallback = DecoderFallback.ExceptionFallback;
            return Encoding.Convert(strict, Encoding.UTF8, text.ToArray());
        }
        catch (DecoderFallbackException)
        {
            throw CommandException.BadInput($"The input starts as {encoding.WebName} text, but does not go on that way.");
        }
    }

    private static async Task<ReadOnlyMemory<byte>> ReadAsync(string file, int limit, CancellationToken cancellationToken)
    {
        if (file != "-" && !File.Exists(file))
        {
            throw CommandException.BadInput(Directory.Exists(file) ? $"'{file}' is a folder, not a file." : $"There is no file '{file}'.");
        }

        await using Stream input = file == "-" ? Console.OpenStandardInput() : File.OpenRead(file);
        long length = input.CanSeek ? input.Length : 0;
        if (length > limit)
        {
            throw CommandException.BadInput($"The input is larger than the limit of {Sizes.Format(limit)}.");
        }

        using var data = new MemoryStream((int)length);
        var block = new byte[64 * 1024];
        int count;

        // A read from the console does not notice cancellation by itself.
        while ((count = await input.ReadAsync(block, cancellationToken).AsTask().WaitAsync(cancellationToken)) > 0)
        {
            if (data.Length + count > Math.Max(length, ConversionLimits.MaxPipedLength))
            {
                string most = Sizes.Format(ConversionLimits.MaxPipedLength);
                throw CommandException.BadInput($"The input is larger than the limit of {most} for a pipe. Name a file instead.");
            }

            data.Write(block, 0, count);
        }

        return data.Length > 0 ? data.GetBuffer().AsMemory(0, (int)data.Length) : throw CommandException.BadInput("The input is empty.");
    }
}
