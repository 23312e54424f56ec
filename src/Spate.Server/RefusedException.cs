namespace Spate.Server;

/// <summary>A request that is not carried out. The message is for the user: pages show it, and routes send it as problem details.</summary>
internal sealed class RefusedException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public TimeSpan? RetryAfter { get; init; }

    public static RefusedException Invalid(string message) => new(StatusCodes.Status400BadRequest, message);

    public static RefusedException TooLong(string what, int limit) =>
        Invalid(FormattableString.Invariant($"{what} is over the limit of {limit:N0} characters."));

    /// <summary>Also the answer for what belongs to someone else, so that nobody learns that it exists.</summary>
    public static RefusedException NotFound(string what) => new(StatusCodes.Status404NotFound, $"There is no such {what}.");

    public static RefusedException Forbidden(string message) => new(StatusCodes.Status403Forbidden, message);

    public static RefusedException Conflict(string message) => new(StatusCodes.Status409Conflict, message);
}
