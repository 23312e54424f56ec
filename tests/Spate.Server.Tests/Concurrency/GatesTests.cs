using Spate.Server.Concurrency;

namespace Spate.Server.Tests.Concurrency;

public sealed class GatesTests
{
    [Fact]
    public async Task One_key_takes_turns_and_nothing_is_kept_for_it_afterwards()
    {
        var gates = new Gates<string>();
        Task<Gates<string>.Holder> next;
        using (await gates.EnterAsync("a", Wait.Token))
        using (await gates.EnterAsync("b", Wait.Token))
        {
            next = gates.EnterAsync("a", Wait.Token).AsTask();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(async () => await gates.EnterAsync("b", new CancellationToken(true)));
            Assert.False(next.IsCompleted);
        }

        Assert.Equal(1, gates.Count);
        (await next).Dispose();
        Assert.Equal(0, gates.Count);
    }
}
