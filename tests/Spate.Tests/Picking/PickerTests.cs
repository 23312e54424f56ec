using Spate.Metadata;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Tests.Picking;

public class PickerTests
{
    private const int Pieces = 100;
    private const int PieceLength = 16 * Block.Size;

    private readonly Inventory _inventory =
        new(new PieceLayout([new FileExtent(0, Pieces * PieceLength)], Pieces * PieceLength, PieceLength, true));
    private readonly ReadWindows _readers = new(PieceLength, capacity: null);
    private readonly PieceBoard _board;
    private readonly Picker _picker;

    public PickerTests()
    {
        Prioritize(Priority.Normal, [.. Enumerable.Range(0, Pieces)]);
        _board = new PieceBoard(_inventory, _readers, new Random(1));
        _picker = new Picker(_board, roomyBytes: long.MaxValue);
    }

    [Fact]
    public void Readers_come_first_then_priority_then_rarity()
    {
        Supplier seed = Seed();
        Having([.. Enumerable.Range(0, Pieces).Except([70])]);
        Prioritize(Priority.High, 50);
        ReadAt(20);

        Assert.Equal([20, 21, 50, 70], PickPieces(seed, 4));
    }

    [Fact]
    public void Sequential_order_still_follows_priority_and_skips()
    {
        Supplier seed = Seed();
        Prioritize(Priority.High, 50);
        Prioritize(Priority.Skip, 1);
        _picker.IsSequential = true;

        Assert.Equal([50, 0, 2, 3], PickPieces(seed, 4));
    }

    [Fact]
    public void Two_readers_are_served_in_turn()
    {
        ReadAt(10);
        ReadAt(60);

        Assert.Equal([10, 60, 11, 61], PickPieces(Seed(), 4));
    }

    [Fact]
    public void A_peer_is_asked_only_for_what_it_has()
    {
        Supplier peer = Having(7);
        Assert.Equal([7], PickPieces(peer, 3));

        _board.Update(peer, 9, has: true);
        Assert.Equal([7, 9], PickPieces(peer, 3));
    }

    [Fact]
    public void Blocks_are_asked_for_twice_only_in_the_end_game()
    {
        Supplier first = Having(7), second = Having(7);
        PickPieces(first, 1);
        Assert.Empty(PickPieces(second, 1));

        Prioritize(Priority.Skip, [.. Enumerable.Range(0, Pieces).Except([7])]);
        Assert.Equal([7], PickPieces(second, 1));
    }

    [Fact]
    public void A_slow_peer_is_kept_off_what_a_reader_needs_next()
    {
        Supplier slow = Seed(), fast = Seed();
        slow.Pace.Record(new Request(new Block(0, 0, Block.Size), TimeSpan.Zero), TimeSpan.FromSeconds(1));
        fast.Pace.Record(new Request(new Block(0, 0, Block.Size), TimeSpan.Zero), TimeSpan.FromSeconds(0.01));
        _picker.Leader = fast;
        ReadAt(20);

        Assert.Empty(PickPieces(slow, 3).Intersect([20, 21]));
        Assert.Equal([20, 21], PickPieces(fast, 2));
    }

    [Fact]
    public void A_piece_that_has_failed_comes_from_one_peer()
    {
        Supplier first = Having(7), second = Having(7);
        _board.Distrust(7);

        _picker.Pick(first, 1, TimeSpan.Zero);

        Assert.Empty(PickPieces(second, 1));
    }

    [Theory]
    [InlineData(100_000, 0.05)]
    [InlineData(20_000_000, 0.1)]
    public void Queues_grow_to_fill_the_link_and_a_streaming_one_stays_short(double rate, double roundTrip)
    {
        var pace = new Pace();
        Queue<(TimeSpan Sent, TimeSpan Arrives)> inFlight = [];
        TimeSpan now = TimeSpan.Zero, linkFreeAt = TimeSpan.Zero;
        long received = 0;
        while (now.TotalSeconds < 30)
        {
            while (inFlight.Count < pace.StreamingDepth(1 << 20))
            {
                linkFreeAt = new[] { linkFreeAt, now + TimeSpan.FromSeconds(roundTrip) }.Max() + TimeSpan.FromSeconds(Block.Size / rate);
                inFlight.Enqueue((now, linkFreeAt));
            }

            (TimeSpan sent, now) = inFlight.Dequeue();
            pace.Record(new Request(new Block(0, 0, Block.Size), sent), now);
            received += Block.Size;
        }

        Assert.InRange(received / now.TotalSeconds / rate, 0.95, 1);
        Assert.InRange(pace.Latency.TotalSeconds, roundTrip, (2 * roundTrip) + 0.6);
        Assert.InRange((pace.BulkDepth - 4) * Block.Size / rate, 1.8, 2.4);
    }

    private Supplier Seed() => Having([.. Enumerable.Range(0, Pieces)]);

    private Supplier Having(params int[] pieces)
    {
        var supplier = new Supplier { Pieces = new Bitfield(Pieces) };
        Array.ForEach(pieces, piece => supplier.Pieces[piece] = true);
        _board.Add(supplier);
        return supplier;
    }

    private void Prioritize(Priority priority, params int[] pieces)
    {
        Array.ForEach(pieces, piece => _inventory.SetPriority(piece, priority));
        _board?.Reprioritize();
    }

    private void ReadAt(int piece)
    {
        _readers.All.Add(new ReadWindow(PieceLength, Pieces * PieceLength));
        _readers.All[^1].MoveTo(piece * PieceLength, _readers.MaxPieces);
    }

    private int[] PickPieces(Supplier supplier, int pieces)
    {
        _picker.Pick(supplier, pieces * 16, TimeSpan.Zero);
        return [.. Enumerable.Range(0, supplier.Requests.Count).Select(i => supplier.Requests[i].Block.Piece).Distinct()];
    }
}
