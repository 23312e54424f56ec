using BenchmarkDotNet.Attributes;
using Spate.Metadata;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Benchmarks.Swarm;

/// <summary>Picks, receives and passes one piece of 16 blocks. The time should not grow with the pieces or the peers.</summary>
public class PickerBenchmarks
{
    private const int BlocksInPiece = 16;
    private const int PieceLength = BlocksInPiece * Block.Size;

    private PieceBoard _board = null!;
    private Picker _picker = null!;
    private Supplier[] _suppliers = [];
    private int _turn;

    [Params(1000, 100_000)]
    public int Pieces { get; set; }

    [Params(2, 200)]
    public int Peers { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        long length = (long)Pieces * PieceLength;
        var inventory = new Inventory(new PieceLayout([new FileExtent(0, length)], length, PieceLength, true));
        var random = new Random(1);
        for (int piece = 0; piece < Pieces; piece++)
        {
            inventory.SetPriority(piece, Priority.Normal);
        }

        _board = new PieceBoard(inventory, new ReadWindows(PieceLength, capacity: null), random);
        _picker = new Picker(_board, roomyBytes: long.MaxValue);
        _suppliers = [.. Enumerable.Range(0, Peers).Select(_ => WithHalfOfThePieces(random))];
        Array.ForEach(_suppliers, _board.Add);
    }

    [Benchmark]
    public int OnePiece()
    {
        Supplier supplier = _suppliers[_turn++ % Peers];
        _picker.Pick(supplier, BlocksInPiece, TimeSpan.Zero);
        int piece = supplier.Requests[0].Block.Piece;
        while (supplier.Requests.Count > 0)
        {
            _board.Receive(supplier, supplier.Requests[0].Block, TimeSpan.Zero);
        }

        // It is missing again at once, so that the download never ends.
        _board.Forget(piece);
        return piece;
    }

    private Supplier WithHalfOfThePieces(Random random)
    {
        var supplier = new Supplier { Pieces = new Bitfield(Pieces) };
        for (int piece = 0; piece < Pieces; piece++)
        {
            supplier.Pieces[piece] = random.Next(2) == 0;
        }

        return supplier;
    }
}
