using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Downloads;

namespace Spate.Server.QBittorrent;

internal enum LabelKind
{
    Category,
    Tag,
}

internal sealed record LabelRow(Guid OwnerId, LabelKind Kind, string Name, string SavePath);

internal sealed class LabelTable : IEntityTypeConfiguration<LabelRow>
{
    public void Configure(EntityTypeBuilder<LabelRow> builder)
    {
        builder.ToTable("Labels").HasKey(label => new { label.OwnerId, label.Kind, label.Name });
        builder.HasOne<User>().WithMany().HasForeignKey(label => label.OwnerId);
    }
}

/// <summary>Categories and tags, which in qBittorrent exist whether or not a torrent has them.</summary>
internal sealed class LabelStore(Database database)
{
    private const int MostPerMember = 1000;

    /// <summary>Each name with its save path: those that were created, and those that these downloads were given in other ways.</summary>
    public async Task<SortedDictionary<string, string>> ListAsync(Call call, LabelKind kind, IEnumerable<DownloadSnapshot> downloads)
    {
        var labels = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (string name in downloads.SelectMany(download => NamesOf(download, kind)))
        {
            labels[name] = "";
        }

        await using SpateDb db = database.Open();
        (await Own(db, call.Caller.Id, kind).AsNoTracking().ToListAsync(call.Aborted)).ForEach(row => labels[row.Name] = row.SavePath);
        return labels;
    }

    /// <summary>Creates those that are new. With a save path, also changes those that are not.</summary>
    public Task SaveAsync(Call call, LabelKind kind, IReadOnlyCollection<string> names, string? savePath = null) => names.Count == 0
        ? Task.CompletedTask
        : database.WriteAsync(async db =>
        {
            var known = await Own(db, call.Caller.Id, kind).AsNoTracking().Select(row => row.Name).ToHashSetAsync(call.Aborted);
            foreach (string name in names.Select(name => Check(kind, name)).Distinct())
            {
                var row = new LabelRow(call.Caller.Id, kind, name, savePath ?? "");
                db.Entry(row).State = known.Add(name) ? EntityState.Added : savePath is null ? EntityState.Unchanged : EntityState.Modified;
                if (known.Count > MostPerMember)
                {
                    throw RefusedException.Conflict($"You can have {MostPerMember} categories, and as many tags.");
                }
            }
        }, call.Aborted);

    public Task DeleteAsync(Call call, LabelKind kind, List<string> names) => database.WriteAsync(
        db => Own(db, call.Caller.Id, kind).Where(row => names.Contains(row.Name)).ExecuteDeleteAsync(call.Aborted), call.Aborted);

    private static IQueryable<LabelRow> Own(SpateDb db, Guid owner, LabelKind kind) =>
        db.Set<LabelRow>().Where(row => row.OwnerId == owner && row.Kind == kind);

    private static IReadOnlyList<string> NamesOf(DownloadSnapshot download, LabelKind kind) =>
        kind == LabelKind.Tag ? download.Tags : download.Category is { } category ? [category] : [];

    private static string Check(LabelKind kind, string text)
    {
        string name = Labels.Clean(text, "name") ?? throw RefusedException.Invalid("The name cannot be empty.");
        return kind == LabelKind.Category && (name.Contains('\\') || name.Split('/').Contains(""))
            ? throw RefusedException.Conflict("A category's name cannot hold '\\' or '//', or have '/' at either end.")
            : name;
    }
}
