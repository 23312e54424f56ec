using MudBlazor;

namespace Spate.Server.Pages.Shell;

/// <summary>Both palettes are in every page, and theme.js picks one before the first paint.</summary>
internal static class Themes
{
    public static MudTheme Light { get; } = Create(":root", new PaletteLight
    {
        Primary = "#0a6c8f",
        Info = "#0a6c8f",
        Success = "#19733f",
        Warning = "#8f5a00",
        Error = "#bb2d2d",
        Background = "#f4f6f8",
        BackgroundGray = "#e9eef2",
        Surface = "#ffffff",
        TextPrimary = "#16232c",
        TextSecondary = "#526370",
        ActionDefault = "#526370",
        LinesDefault = "#dfe5ea",
        LinesInputs = "#8796a1",
    });

    public static MudTheme Dark { get; } = Create(":root[data-theme=dark]", new PaletteDark
    {
        Primary = "#5bc4e8",
        Info = "#5bc4e8",
        Success = "#62d192",
        Warning = "#f0b955",
        Error = "#ff8f8a",
        PrimaryContrastText = "#06202b",
        InfoContrastText = "#06202b",
        SuccessContrastText = "#06202b",
        WarningContrastText = "#06202b",
        ErrorContrastText = "#06202b",
        Background = "#0e151b",
        BackgroundGray = "#222f39",
        Surface = "#162028",
        TextPrimary = "#e6edf2",
        TextSecondary = "#9fb0bc",
        ActionDefault = "#9fb0bc",
        LinesDefault = "#273540",
        LinesInputs = "#62737f",
    });

    private static MudTheme Create(string scope, Palette palette) => new()
    {
        PaletteLight = palette as PaletteLight ?? new PaletteLight(),
        PaletteDark = palette as PaletteDark ?? new PaletteDark(),
        PseudoCss = new PseudoCss { Scope = scope },
        LayoutProperties = new LayoutProperties { DefaultBorderRadius = "8px" },
        Typography = new Typography
        {
            Default = new DefaultTypography { FontFamily = ["Inter", "system-ui", "Segoe UI", "sans-serif"], LetterSpacing = "0" },
            Button = new ButtonTypography { TextTransform = "none", FontWeight = "600", LetterSpacing = "0" },
            H6 = new H6Typography { FontSize = "1.125rem", FontWeight = "600", LetterSpacing = "0" },
        },
    };
}
