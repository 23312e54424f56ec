namespace Spate.Server.Settings;

/// <summary>What a setting's text stands for.</summary>
internal enum SettingKind
{
    /// <summary>Whatever its description says.</summary>
    Text,

    /// <summary>A number.</summary>
    Number,

    /// <summary>A size such as <c>5MB</c>.</summary>
    Size,

    /// <summary>A time such as <c>12h</c>.</summary>
    Duration,

    /// <summary><c>true</c> or <c>false</c>.</summary>
    Switch,
}

/// <summary>A setting as an admin sees it.</summary>
/// <param name="Name">Its name in the settings file.</param>
/// <param name="Kind">What its text stands for.</param>
/// <param name="Description">What it does.</param>
/// <param name="Value">Its text now.</param>
/// <param name="Default">Its text when nothing sets it.</param>
/// <param name="IsEditable">Whether it can be changed in the app.</param>
/// <param name="FixedBy">The command line or the variable that sets it, if any.</param>
internal sealed record SettingView(
    string Name, SettingKind Kind, string Description, string Value, string Default, bool IsEditable, string? FixedBy);
