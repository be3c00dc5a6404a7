@echo off
rem Serves Lotbook. Takes the options of `lotbook serve`: --demo, --host, --port.
setlocal
if not defined PYTHON where /q py && set "PYTHON=py"
if not defined PYTHON set "PYTHON=python"
"%PYTHON%" -c pass 2>nul || (echo Lotbook needs Python 3.11 or newer. Install it, or name it in PYTHON. 1>&2 & exit /b 1)
"%PYTHON%" "%~dp0run.py" start %*
exit /b %errorlevel%
