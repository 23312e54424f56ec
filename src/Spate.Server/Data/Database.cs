using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Spate.Server.Concurrency;
using Spate.Server.Hosting;

namespace Spate.Server.Data;

/// <summary>The way to the database. Writers take turns here, where waiting holds no thread.</summary>
internal sealed class Database
{
    private const int IoError = 10;
    private const int DiskFull = 13;

    private readonly Gate _writing = new();
    private readonly DbContextOptions<SpateDb> _options;
    private readonly string _path;

    public Database(DataFolder folder)
    {
        _path = Path.Combine(folder.State, "spate.db");
        Reserve = new DiskReserve(Path.Combine(folder.State, "reserve"));
        _options =
            new DbContextOptionsBuilder<SpateDb>().UseSqlite(new SqliteConnectionStringBuilder { DataSource = _path }.ToString()).Options;
    }

    public DiskReserve Reserve { get; }

    /// <summary>A context for reading. Dispose it soon.</summary>
    public SpateDb Open() => new(_options);

    public async Task MigrateAsync(CancellationToken cancellationToken)
    {
        Reserve.Restore();
        try
        {
            await WriteAsync(async db =>
            {
                await db.Database.OpenConnectionAsync(cancellationToken);
                string[] applied = AppliedMigrations(db);
                string[] known = [.. db.Database.GetMigrations()];
                if (applied.Except(known).Any())
                {
                    throw new IOException($"{_path} was written by a newer Spate.");
                }

                if (applied.Length < known.Length)
                {
                    // A crash while migrating leaves this lock behind. The data folder's own lock shows that nobody holds it.
                    await db.Database.ExecuteSqlRawAsync(
                        "PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock", cancellationToken);
                    await db.Database.MigrateAsync(cancellationToken);
                }
            }, cancellationToken);
        }
        catch (Exception error) when (error is SqliteException or RefusedException)
        {
            throw new IOException($"Cannot use {_path}. {error.Message}", error);
        }
    }

    /// <summary>Runs <paramref name="change"/> and saves what it did. On a full disk, it runs a second time.</summary>
    public async Task WriteAsync(Func<SpateDb, Task> change, CancellationToken cancellationToken)
    {
        using Gate.Holder held = await _writing.EnterAsync(cancellationToken);
        while (true)
        {
            try
            {
                await using SpateDb db = Open();
                await change(db);
                await db.SaveChangesAsync(CancellationToken.None);
                return;
            }
            catch (Exception error) when (error.GetBaseException() is SqliteException { SqliteErrorCode: DiskFull or IoError })
            {
                if (!Reserve.Release())
                {
                    throw new RefusedException(
                        StatusCodes.Status507InsufficientStorage, "The disk that holds the database is full or failing.");
                }
            }
        }
    }

    public Task AddAsync(object row, CancellationToken cancellationToken) =>
        WriteAsync(db => db.AddAsync(row, cancellationToken).AsTask(), cancellationToken);

    /// <summary>Deletes the rows that a query finds, and refuses if there are none.</summary>
    public Task DeleteAsync<T>(string what, System.Linq.Expressions.Expression<Func<T, bool>> rows, CancellationToken cancellationToken)
        where T : class => WriteAsync(async db =>
        {
            if (await db.Set<T>().Where(rows).ExecuteDeleteAsync(cancellationToken) == 0)
            {
                throw RefusedException.NotFound(what);
            }
        }, cancellationToken);

    /// <summary>Closes the pooled connections, which folds the journal into the database's one file.</summary>
    public void Close()
    {
        using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = _path }.ToString());
        SqliteConnection.ClearPool(connection);
    }

    /// <summary>EF Core's own way to ask builds a second model, which would slow every start.</summary>
    private static string[] AppliedMigrations(SpateDb db)
    {
        using DbCommand query = db.Database.GetDbConnection().CreateCommand();
        query.CommandText = "SELECT name FROM sqlite_master WHERE name = '__EFMigrationsHistory'";
        if (query.ExecuteScalar() is null)
        {
            return [];
        }

        query.CommandText = "SELECT group_concat(MigrationId) FROM __EFMigrationsHistory";
        return (query.ExecuteScalar() as string)?.Split(',') ?? [];
    }
}
