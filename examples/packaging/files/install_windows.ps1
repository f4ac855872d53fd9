New-Service -Name App -BinaryPathName "$PSScriptRoot\app.exe"
