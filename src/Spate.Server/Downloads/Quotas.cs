using Microsoft.EntityFrameworkCore;
using Spate.Server.Data;
using Spate.Shared;

namespace Spate.Server.Downloads;

/// <summary>Each person is charged the full size of what they chose, even where the files are shared with someone else.</summary>
internal sealed class Quotas(Database database, DownloadRegistry registry)
{
    public long UsedBy(Guid owner) => registry.TallyOf(owner).ChargedBytes;

    public async Task<long?> LimitOfAsync(Guid owner, CancellationToken cancellationToken)
    {
        await using SpateDb db = database.Open();
        return await db.Users.Where(user => user.Id == owner).Select(user => user.Quota).SingleOrDefaultAsync(cancellationToken);
    }

    /// <summary>Call it inside a change of the store, where no other charge can come between.</summary>
    public DownloadRow Charge(DownloadRow row, long bytes, long? limit)
    {
        if (limit is not null && bytes > row.ChargedBytes && limit - UsedBy(row.OwnerId) + row.ChargedBytes is long left && bytes > left)
        {
            throw RefusedException.Forbidden(
                $"This needs {ByteSize.Format(bytes)}, and only {ByteSize.Format(Math.Max(0, left))} of your quota is left.");
        }

        return row with { ChargedBytes = bytes };
    }
}
