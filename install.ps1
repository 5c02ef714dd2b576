<#
.SYNOPSIS
Installs, upgrades or removes rdt-xl for you alone. It needs no administrator.

.EXAMPLE
powershell -ExecutionPolicy Bypass -File install.ps1

.PARAMETER Source
What to install: a folder, a wheel, or a git URL. Default: the folder that this script is in.

.PARAMETER Spreadsheet
excel (the default) or libreoffice.

.PARAMETER Folder
Where the private Python environment goes. If you give it, give it again to upgrade or uninstall.

.PARAMETER Yes
Ask no questions: allow a download of Python, and access to Excel's VBA project while the add-in is built.

.PARAMETER Uninstall
Remove all that this script made. Your workbooks stay.
#>
# This file is plain ASCII, because Windows PowerShell 5.1 reads it in the system's code page.
[CmdletBinding()]
param(
    [string] $Source = '',
    [ValidateSet('excel', 'libreoffice')]
    [string] $Spreadsheet = 'excel',
    [string] $Folder = '',
    [switch] $Yes,
    [switch] $Uninstall
)

Set-StrictMode -Version 2.0
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

$UsualFolder = Join-Path $env:LOCALAPPDATA 'rdt-xl'
if (-not $Folder) { $Folder = $UsualFolder }
$Folder = $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Folder)
# These names are ours alone, so that nothing else in a folder of the user's is ever replaced or removed.
$Environment = [IO.Path]::Combine($Folder, 'rdt-xl-env')
$OwnPython = [IO.Path]::Combine($Folder, 'rdt-xl-python')
$PythonSetup = [IO.Path]::Combine($Folder, 'rdt-xl-python-setup.exe')
$Python = [IO.Path]::Combine($Environment, 'Scripts\python.exe')
# Windows keeps this folder on every user's PATH, so PATH itself need not change.
$Command = Join-Path $env:LOCALAPPDATA 'Microsoft\WindowsApps\rdt-xl.exe'
$PythonDownload = 'https://www.python.org/ftp/python/3.12.10/python-3.12.10-amd64.exe'

# Python from the Microsoft Store would write the add-in to a private copy of Excel's folder. One from conda
# works only while it is activated.
$Suitable = @'
import ensurepip, os, sys, sysconfig, venv
version = (3, 11) <= sys.version_info[:2] <= (3, 13) and sysconfig.get_platform() == 'win-amd64'
store = 'windowsapps' in sys.base_prefix.lower()
conda = os.path.isdir(os.path.join(sys.base_prefix, 'conda-meta'))
sys.exit(not version or store or conda or bool(sysconfig.get_config_var('Py_GIL_DISABLED')))
'@

function Invoke-Program([string] $Program, [string[]] $Arguments, [string] $Failure) {
    # Otherwise, when output is redirected, a mere warning would end the script.
    $ErrorActionPreference = 'Continue'
    $global:LASTEXITCODE = 1
    & $Program @Arguments
    if ($global:LASTEXITCODE -ne 0) { throw $Failure }
}

function Test-Python([string] $Program) {
    $ErrorActionPreference = 'Continue'
    if (-not $Program -or -not [IO.File]::Exists($Program) -or $Program -like '*\WindowsApps\*') { return $false }
    $global:LASTEXITCODE = 1
    try { & $Program '-I' '-c' $Suitable 2>&1 | Out-Null } catch { return $false }
    return ($global:LASTEXITCODE -eq 0)
}

function Find-Python {
    $candidates = @([IO.Path]::Combine($OwnPython, 'python.exe'))
    foreach ($version in @('3.13', '3.12', '3.11')) {
        foreach ($hive in @('HKEY_CURRENT_USER', 'HKEY_LOCAL_MACHINE')) {
            $key = "$hive\Software\Python\PythonCore\$version\InstallPath"
            $candidates += [Microsoft.Win32.Registry]::GetValue($key, 'ExecutablePath', '')
        }
    }
    foreach ($found in @(Get-Command 'python.exe' -All -CommandType Application -ErrorAction SilentlyContinue)) {
        $candidates += $found.Path
    }
    foreach ($candidate in $candidates) {
        if (Test-Python $candidate) { return $candidate }
    }
    return ''
}

function Invoke-PythonSetup([string] $Options) {
    $setup = [Diagnostics.Process]::Start($PythonSetup, $Options)
    $setup.WaitForExit()
}

function Install-Python {
    $byHand = 'Install 64-bit Python 3.12 or 3.13 from python.org, then run this again.'
    if (-not $Yes) {
        $answer = Read-Host 'No suitable Python was found. Download a private one from python.org? [y/N]'
        if ($answer -notmatch '^\s*y') { throw $byHand }
    }
    Write-Host 'Getting Python...'
    [Net.ServicePointManager]::SecurityProtocol = [Net.SecurityProtocolType]::Tls12
    $client = New-Object Net.WebClient
    if ($client.Proxy) { $client.Proxy.Credentials = [Net.CredentialCache]::DefaultNetworkCredentials }
    try { $client.DownloadFile($PythonDownload, $PythonSetup) } catch { throw "The download failed. $byHand" }
    $signature = Get-AuthenticodeSignature -LiteralPath $PythonSetup
    if ($signature.Status -ne 'Valid' -or $signature.SignerCertificate.Subject -notmatch 'O=Python Software Foundation') {
        [IO.File]::Delete($PythonSetup)
        throw "The download is not signed by the Python Software Foundation, so it was deleted. $byHand"
    }
    $private = 'InstallAllUsers=0 PrependPath=0 AssociateFiles=0 Shortcuts=0 Include_launcher=0 InstallLauncherAllUsers=0'
    $small = 'Include_doc=0 Include_tcltk=0 Include_test=0'
    Invoke-PythonSetup ('/quiet {0} {1} TargetDir="{2}"' -f $private, $small, $OwnPython)
    $found = Find-Python
    if (-not $found) { throw "Python's own set-up failed. $byHand" }
    return $found
}

function Assert-Closed {
    $session = (Get-Process -Id $PID).SessionId
    foreach ($process in @(Get-Process)) {
        if ($process.SessionId -ne $session) { continue }
        if ($process.Name -eq 'EXCEL' -and ($Spreadsheet -eq 'excel' -or $Uninstall)) {
            throw 'Excel is open. Save your work, close it, and run this again. If you see no window, end Microsoft Excel in the Task Manager.'
        }
        if ($process.Name -like 'python*' -and ([string] $process.Path).StartsWith($Environment, 'OrdinalIgnoreCase')) {
            throw 'rdt-xl is in use. Close Excel and LibreOffice, stop rdt-xl serve if it runs, and run this again.'
        }
    }
}

function Assert-Processor {
    # The registry tells the truth even to a PowerShell that runs under emulation.
    $key = 'HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Control\Session Manager\Environment'
    $processor = [Microsoft.Win32.Registry]::GetValue($key, 'PROCESSOR_ARCHITECTURE', 'AMD64')
    if ($processor -ne 'AMD64') {
        $kind = '32-bit Windows'
        if ($processor -like 'ARM*') { $kind = 'an ARM processor' }
        throw "This PC has $kind, for which JAX, a library that rdt-xl needs, is not made. Use a PC with 64-bit Windows on Intel or AMD, or ask a colleague to run rdt-xl serve, which works from any browser."
    }
}

function Show-MissingRuntime {
    $system = Join-Path $env:SystemRoot 'System32'
    if (-not [Environment]::Is64BitProcess) { $system = Join-Path $env:SystemRoot 'Sysnative' }
    if (-not [IO.File]::Exists("$system\msvcp140.dll") -or -not [IO.File]::Exists("$system\vcruntime140_1.dll")) {
        Write-Warning 'The Visual C++ runtime is missing, and life tests need it. Install it from https://aka.ms/vs/17/release/vc_redist.x64.exe (that needs an administrator), then run rdt-xl doctor.'
    }
}

function Resolve-Source {
    if ($Source -like 'git+*' -or $Source -like 'http*://*.whl') { return $Source }
    if ($Source -like '*://*') { return "git+$Source" }
    $path = $PSScriptRoot
    if ($Source) { $path = $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Source) }
    if ([IO.File]::Exists($path)) { return $path }
    if (-not [IO.File]::Exists([IO.Path]::Combine($path, 'pyproject.toml'))) {
        throw "rdt-xl is not in $path. Unpack the whole download and run the script from there, or give -Source a wheel or a git URL."
    }
    # A path that ends in a backslash would swallow the quote that PowerShell puts after it.
    return [IO.Path]::Combine($path, '.')
}

function Install-RdtXl {
    Assert-Processor
    Assert-Closed
    $package = Resolve-Source
    [void] [IO.Directory]::CreateDirectory($Folder)
    if (-not (Test-Python $Python) -or -not [IO.File]::Exists("$Environment\Scripts\pip.exe")) {
        $base = Find-Python
        if (-not $base) { $base = Install-Python }
        Write-Host "Making a private environment in $Environment..."
        Invoke-Program $base @('-I', '-m', 'venv', '--clear', $Environment) "Python could not write to $Environment. Give another folder with -Folder."
    }
    Write-Host 'Installing rdt-xl and its libraries. This takes a few minutes...'
    $pip = @('-I', '-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '--no-cache-dir')
    $failure = 'The installation failed. Check the messages above and your internet connection, then run this again.'
    # First rdt-xl alone, by force, as a new build may have the old version number. Then what it needs.
    Invoke-Program $Python ($pip + @('--force-reinstall', '--no-deps', $package)) $failure
    Invoke-Program $Python ($pip + @($package)) $failure
    [void] [IO.Directory]::CreateDirectory([IO.Path]::GetDirectoryName($Command))
    [IO.File]::Copy("$Environment\Scripts\rdt-xl.exe", $Command, $true)
    Show-MissingRuntime
    $handOver = @('-I', '-m', 'rdt_xl', 'install', $Spreadsheet)
    if ($Yes -and $Spreadsheet -eq 'excel') { $handOver += '--yes' }
    Invoke-Program $Python $handOver 'The formulas are not ready: see the message above. rdt-xl doctor may say more.'
}

function Remove-Folder([string] $Path) {
    if (Test-Path -LiteralPath $Path) { Remove-Item -LiteralPath $Path -Recurse -Force }
}

function Uninstall-RdtXl {
    Assert-Closed
    foreach ($program in @('excel', 'libreoffice')) {
        if (-not (Test-Python $Python)) { break }
        try { Invoke-Program $Python @('-I', '-m', 'rdt_xl', 'uninstall', $program) 'failed' }
        catch { Write-Warning "rdt-xl uninstall $program failed. The rest is removed all the same." }
    }
    # The add-in too, in case the environment is too damaged to remove it.
    foreach ($file in @((Join-Path $env:APPDATA 'Microsoft\Excel\XLSTART\rdt-xl.xlam'), $Command)) {
        if ([IO.File]::Exists($file)) { [IO.File]::Delete($file) }
    }
    if ([IO.File]::Exists($PythonSetup)) {
        if ([IO.Directory]::Exists($OwnPython)) { Invoke-PythonSetup '/quiet /uninstall' }
        [IO.File]::Delete($PythonSetup)
    }
    foreach ($path in @($Environment, $OwnPython, "$UsualFolder\Cache", "$env:TEMP\rdt-xl-excel")) {
        Remove-Folder $path
    }
    foreach ($path in @($Folder, $UsualFolder)) {
        if ([IO.Directory]::Exists($path) -and [IO.Directory]::GetFileSystemEntries($path).Length -eq 0) {
            [IO.Directory]::Delete($path)
        }
    }
    Write-Host 'rdt-xl is removed. Your workbooks were left alone.'
}

try {
    if ($Uninstall) { Uninstall-RdtXl } else { Install-RdtXl }
}
catch {
    Write-Host $_.Exception.Message -ForegroundColor Red
    exit 1
}
