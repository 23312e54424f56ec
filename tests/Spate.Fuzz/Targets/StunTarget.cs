using System.Buffers.Binary;
using System.Net;
using System.Security.Cryptography;
using Spate.WebRtc;
using Spate.WebRtc.Ice;

namespace Spate.Fuzz.Targets;

/// <summary>STUN messages to an ICE agent. Most are first given the length, transaction and signature that no fuzzer could guess.</summary>
internal sealed class StunTarget : FuzzTarget
{
    private const byte Signed = 1, FromElsewhere = 2;

    private static IceCredentials Ours => new("ours", "our password");

    private static IceCredentials Theirs => new("theirs", "their password");

    public override IEnumerable<string> Words => [Conversation.Separator, "\0\u0025\0\0", "\0\u0008\0\u0014", "\u0080\u0028\0\u0004"];

    public override IEnumerable<byte[]> Seeds()
    {
        byte[] buffer = new byte[StunWriter.BufferLength];
        UInt128 transaction = (UInt128)StunMessage.Cookie << 96;
        var writer = new StunWriter(buffer, StunType.Request, transaction);
        "ours:theirs"u8.CopyTo(writer.Add(StunField.Username, 11));
        writer.Add(StunField.Priority, 4).Fill(1);
        writer.Add(StunField.Controlling, 8).Fill(0xFF);
        writer.Add(StunField.UseCandidate, 0);
        byte[] request = writer.Finish().ToArray();
        writer = new StunWriter(buffer, StunType.Success, transaction);
        writer.AddMappedAddress(Samples.V6);
        byte[] success = writer.Finish().ToArray();
        writer = new StunWriter(buffer, StunType.Error, transaction);
        writer.AddError(487);
        byte[] conflict = writer.Finish().ToArray();
        return
        [
            Conversation.Write(new(0, success), ToSign(request), ToSign(success)),
            Conversation.Write(ToSign(conflict), ToSign(request)),
        ];

        static Step ToSign(byte[] message) => new(Signed, message[..^8]);
    }

    public override bool Run(byte[] input)
    {
        UInt128 lastCheck = 0;
        var agent = new IceAgent(Ours, _ => true, (datagram, _) =>
        {
            Assert.True(StunMessage.TryParse(datagram, out StunMessage sent));
            lastCheck = sent.Type == StunType.Request ? sent.Transaction : lastCheck;
        });
        agent.Start(Theirs, [Candidate.Host(Samples.V4, 0)], controlling: input.Length % 2 == 0);
        (TimeSpan now, bool took) = (TimeSpan.Zero, false);
        foreach ((byte choice, byte[] datagram) in Conversation.Read(input))
        {
            agent.Tick(now += TimeSpan.FromMilliseconds(100 * choice));
            if (StunMessage.TryParse((choice & Signed) != 0 ? Sign(datagram, lastCheck) : datagram, out StunMessage message))
            {
                CheckFields(message);
                IPEndPoint sender = (choice & FromElsewhere) != 0 ? new IPEndPoint(Samples.V6.Address, choice) : Samples.V4;
                took |= agent.Receive(message, sender, now);
            }
        }

        return took;
    }

    private static void CheckFields(StunMessage message)
    {
        Assert.InRange(message.ErrorCode, 0, 999);
        Assert.False(message.IsSignedWith("a key that nobody has"u8));
        if (message.MappedAddress is { } address)
        {
            var writer = new StunWriter(new byte[StunWriter.BufferLength], message.Type, message.Transaction);
            writer.AddMappedAddress(address);
            Assert.True(StunMessage.TryParse(writer.Finish(), out StunMessage again));
            Assert.Equal(address, again.MappedAddress);
        }
    }

    private static byte[] Sign(byte[] datagram, UInt128 lastCheck)
    {
        if (datagram.Length is < StunMessage.HeaderLength or > WebRtcLimits.DatagramBytes)
        {
            return datagram;
        }

        bool isRequest = (StunType)BinaryPrimitives.ReadUInt16BigEndian(datagram) == StunType.Request;
        BinaryPrimitives.WriteUInt16BigEndian(datagram.AsSpan(2), (ushort)(datagram.Length + 4));
        if (!isRequest)
        {
            BinaryPrimitives.WriteUInt128BigEndian(datagram.AsSpan(4), lastCheck);
        }

        byte[] signature = HMACSHA1.HashData((isRequest ? Ours : Theirs).Key, datagram);
        return [.. datagram, 0, (byte)StunField.Integrity, 0, StunMessage.IntegrityLength, .. signature];
    }
}
