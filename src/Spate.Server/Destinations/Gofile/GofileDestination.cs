using Spate.Server.Concurrency;
using Spate.Server.Destinations.Sending;

namespace Spate.Server.Destinations.Gofile;

/// <summary>Gives the guest token that it has kept, or else keeps and gives the one that <paramref name="create"/> makes.</summary>
internal delegate Task<string> GuestKeeper(Func<Task<string>> create, CancellationToken cancellationToken);

/// <summary>Each delivery gets one public folder under the root folder, which is left as it is.</summary>
internal sealed class GofileDestination(DestinationSettings settings, string? token, GuestKeeper guests, Line line) : IDestination
{
    private readonly HttpClient _http = line.CreateClient();
    private readonly Gate _signingIn = new();
    private readonly Gate _makingFolders = new();
    private readonly HashSet<string> _foldersSeen = [];
    private Session? _session;

    public int FilesAtOnce => 3;

    public async Task<string> TestAsync(CancellationToken cancellationToken)
    {
        (GofileClient client, GofileAccount account, string root) = await SignInAsync(cancellationToken);
        GofileItem probe = await client.CreateFolderAsync(root, "Spate connection test", isPublic: false, cancellationToken);
        await client.DeleteAsync([probe.Id], cancellationToken);
        return $"Gofile takes files for this {(account.IsPremium ? "premium" : account.Tier == "guest" ? "guest" : "free")} account.";
    }

    public async Task<Receipt> SendAsync(Parcel parcel, Delivery delivery, Meter meter, CancellationToken cancellationToken)
    {
        Session session = await SignInAsync(cancellationToken);
        Receipt folder;
        using (await _makingFolders.EnterAsync(cancellationToken))
        {
            folder = await FolderAsync(ParentOf(parcel.Path), parcel, delivery.Journal, cancellationToken);
        }

        await DeleteAsync(delivery.Journal.Of(ReceiptKind.Draft, parcel.Path), cancellationToken);
        using var md5 = new Md5();
        GofileItem item;
        try
        {
            item = await session.Client.UploadAsync(folder.Id, NameOf(parcel.Path), md5.Watch(parcel.Open(), meter), cancellationToken);
        }
        catch (GofileException error) when (parcel.Length == 0 && !error.IsTransient)
        {
            throw new DestinationException($"{error.Message} '{parcel.Path}' is empty: leave it out, or send a zip.");
        }

        var file = new Receipt(ReceiptKind.File, parcel.Path, item.Id) { Length = parcel.Length, Md5 = md5.Hex, Tag = folder.Tag };
        if (!Matches(item, file))
        {
            await DeleteAsync([await delivery.Journal.PutAsync(file with { Kind = ReceiptKind.Draft })], cancellationToken);
            throw DestinationException.Damaged(parcel.Path);
        }

        return file;
    }

    /// <summary>A free account can read nothing. Giving an item the name that it has shows at least that it exists.</summary>
    public async Task<bool> HoldsAsync(Receipt file, CancellationToken cancellationToken)
    {
        (GofileClient client, GofileAccount account, _) = await SignInAsync(cancellationToken);
        return await ExistsAsync(file.Id, file.Path, cancellationToken)
            && (!account.IsPremium || Matches(await client.GetAsync(file.Id, cancellationToken), file));
    }

    /// <summary>A file's link is its folder's page.</summary>
    public string? LinkTo(Receipt receipt) => new GofileItem(receipt.Id, Code: receipt.Tag).Page?.AbsoluteUri;

    public async Task DeleteAsync(IReadOnlyList<Receipt> receipts, CancellationToken cancellationToken)
    {
        HashSet<string> folders = [.. receipts.Where(receipt => receipt.Kind == ReceiptKind.Folder).Select(folder => folder.Path)];
        IEnumerable<Receipt> topmost = receipts.Where(receipt =>
            (receipt.Kind == ReceiptKind.Folder && !receipt.Path.Contains('/')) || !folders.Contains(ParentOf(receipt.Path)));
        await (await SignInAsync(cancellationToken)).Client.DeleteAsync(topmost.Select(receipt => receipt.Id), cancellationToken);
    }

    public void Dispose() => _http.Dispose();

    private static string ParentOf(string path) => path[..Math.Max(0, path.LastIndexOf('/'))];

    private static bool Matches(GofileItem item, Receipt file) =>
        item.Size == file.Length && string.Equals(item.Md5, file.Md5, StringComparison.OrdinalIgnoreCase);

    /// <summary>Gofile loses some characters, and keeps their full-width twins.</summary>
    private static string NameOf(string path)
    {
        const int ToFullWidth = '＊' - '*';
        string name = path[(path.LastIndexOf('/') + 1)..];
        return string.Concat(name.Select((letter, at) =>
            @"!""*:<>?\|".Contains(letter)
                || (letter == '.' && (at == 0 || at == name.Length - 1)) ? (char)(letter + ToFullWidth) : letter));
    }

    /// <summary>The folder with the empty path is the one made for a parcel that lies in none, and has that parcel's name.</summary>
    private async Task<Receipt> FolderAsync(string path, Parcel parcel, Journal journal, CancellationToken cancellationToken)
    {
        string name = path is "" ? parcel.Path : path;
        if (journal.Find(ReceiptKind.Folder, path) is { } known
            && (_foldersSeen.Contains(known.Id) || await ExistsAsync(known.Id, name, cancellationToken)))
        {
            _foldersSeen.Add(known.Id);
            return known;
        }

        (GofileClient client, _, string root) = await SignInAsync(cancellationToken);
        string parent = path.Contains('/') ? (await FolderAsync(ParentOf(path), parcel, journal, cancellationToken)).Id : root;
        GofileItem folder = await client.CreateFolderAsync(parent, NameOf(name), isPublic: true, cancellationToken);
        _foldersSeen.Add(folder.Id);
        return await journal.PutAsync(new Receipt(ReceiptKind.Folder, path, folder.Id) { Tag = folder.Code ?? folder.Id });
    }

    private async Task<bool> ExistsAsync(string id, string path, CancellationToken cancellationToken)
    {
        try
        {
            await (await SignInAsync(cancellationToken)).Client.RenameAsync(id, NameOf(path), cancellationToken);
            return true;
        }
        catch (GofileException error) when (error.IsMissing)
        {
            return false;
        }
    }

    private async Task<Session> SignInAsync(CancellationToken cancellationToken)
    {
        using Gate.Holder held = await _signingIn.EnterAsync(cancellationToken);
        if (_session is null)
        {
            token ??= await guests(() => ClientFor(null).CreateGuestAsync(cancellationToken), cancellationToken);
            GofileClient client = ClientFor(token);
            GofileAccount account = await client.GetAccountAsync(cancellationToken);
            string root = settings.Folder is not { } chosen ? account.RootFolder
                : Guid.TryParse(chosen, out _) ? chosen
                : account.IsPremium ? (await client.GetAsync(chosen, cancellationToken)).Id
                : throw new DestinationException("A free Gofile account needs the root folder's id, not its share code.");
            _session = new Session(client, account, root);
        }

        return _session;
    }

    private GofileClient ClientFor(string? key) =>
        new(_http, key) { Region = settings.Region, Endpoint = settings.Endpoint is { } url ? new Uri(url) : null };

    private sealed record Session(GofileClient Client, GofileAccount Account, string Root);
}
