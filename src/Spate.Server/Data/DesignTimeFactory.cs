#if MIGRATING
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;

namespace Spate.Server.Data;

/// <summary>How scripts/add-migration finds the schema.</summary>
internal sealed class DesignTimeFactory : IDesignTimeDbContextFactory<SpateDb>
{
    public SpateDb CreateDbContext(string[] args) => new(new DbContextOptionsBuilder<SpateDb>().UseSqlite().Options);
}
#endif
