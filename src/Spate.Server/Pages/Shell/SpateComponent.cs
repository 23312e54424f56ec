using System.Diagnostics;
using Microsoft.AspNetCore.Components;
using MudBlazor;
using Spate.Server.Accounts;
using Spate.Server.Concurrency;
using Spate.Server.Settings;

namespace Spate.Server.Pages.Shell;

/// <summary>A component that acts for the person who is signed in.</summary>
public abstract class SpateComponent : ComponentBase, IDisposable
{
    private static readonly TimeSpan ShortestRefresh = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource _gone = new();
    private bool _isFollowing;

    private protected Caller Caller => Visitor.Caller;

    /// <summary>Ends when the component leaves the page.</summary>
    private protected CancellationToken Gone => _gone.Token;

    [Inject]
    private protected ISnackbar Snackbar { get; set; } = null!;

    [Inject]
    private protected IDialogService Dialogs { get; set; } = null!;

    [Inject]
    private protected NavigationManager Navigation { get; set; } = null!;

    [Inject]
    private SettingsService ServerSettings { get; set; } = null!;

    [Inject]
    private Visitor Visitor { get; set; } = null!;

    /// <inheritdoc/>
    public void Dispose()
    {
        _gone.Cancel();
        GC.SuppressFinalize(this);
    }

    /// <summary>A path of the app as a whole URL, for passing on.</summary>
    private protected string Outside(string path) =>
        new Uri(ServerSettings.Current.PublicUrl ?? new Uri(Navigation.BaseUri), path).AbsoluteUri;

    /// <summary>Does what the person asked for, and tells them if it is refused.</summary>
    private protected async Task<bool> TryAsync(Func<Task> action, string? success = null)
    {
        try
        {
            await action();
        }
        catch (RefusedException refused)
        {
            Snackbar.Add(refused.Message, Severity.Error);
            return false;
        }

        if (success is not null)
        {
            Snackbar.Add(success, Severity.Success);
        }

        return true;
    }

    /// <summary>Asks before something that cannot be undone.</summary>
    private protected async Task<bool> ConfirmAsync(string title, string consequence, string verb) =>
        await Dialogs.AskAsync<Controls.ConfirmDialog>(title, new() { { d => d.Text, consequence }, { d => d.Verb, verb } }) is not null;

    private protected Task ShowToCopyAsync(string title, string explanation, string text) => Dialogs.OpenAsync<Controls.CopyDialog>(
        title, new() { { d => d.Label, title }, { d => d.Explanation, explanation }, { d => d.Text, text } });

    /// <summary>
    /// Loads now, and again whenever the person's downloads change or <paramref name="atLeastEvery"/> has passed. A later call only loads.
    /// </summary>
    private protected async Task FollowAsync(Func<Task> load, TimeSpan? atLeastEvery = null)
    {
        Task changed = Visitor.Changed.Next;
        await load();
        if (_isFollowing)
        {
            return;
        }

        _isFollowing = true;
        RunInBackground(async () =>
        {
            for (TimeSpan cost = TimeSpan.Zero; ;)
            {
                // A page that is dear to load, as of a torrent with very many files, rests for longer.
                await Task.Delay(ShortestRefresh + (4 * cost), Gone);
                await Signal.WaitAsync(changed, atLeastEvery ?? TimeSpan.FromSeconds(30), TimeProvider.System, Gone);
                changed = Visitor.Changed.Next;
                long start = Stopwatch.GetTimestamp();
                await load();
                StateHasChanged();
                cost = Stopwatch.GetElapsedTime(start);
            }
        });
    }

    /// <summary>Starts work that lasts as long as the component. Its failure is shown as one in rendering would be.</summary>
    private protected async void RunInBackground(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error)
        {
            // The end of a login is the layout's to show.
            if (!Gone.IsCancellationRequested && error is not RefusedException { Status: StatusCodes.Status401Unauthorized })
            {
                await DispatchExceptionAsync(error);
            }
        }
    }
}
