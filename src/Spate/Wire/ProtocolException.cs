namespace Spate.Wire;

/// <summary>A peer broke the protocol. It costs that peer its connection.</summary>
internal sealed class ProtocolException(string message) : IOException(message);
