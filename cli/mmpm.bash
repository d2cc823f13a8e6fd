# shellcheck shell=bash
# Generated from cli/commands/: build the target `manual` to update it.

_mmpm() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local options='--help --version' words='' files=yes command=${COMP_WORDS[1]}
    ((COMP_CWORD > 1)) || command=help
    case $command in
    plan)
        options='--help --bits --modulus --out-bits --out-modulus --domain --method --p-fail --norm --rows --secret-kind --n --preset --config --json'
        case $previous in
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        --domain) files='' words='padded full' ;;
        --method) files='' words='auto plain fold' ;;
        --p-fail) files='' words='' ;;
        --norm) files='' words='' ;;
        --rows) files='' words='' ;;
        --secret-kind) files='' words='binary ternary' ;;
        --n) files='' words='' ;;
        --preset) files='' words='' ;;
        *) ;;
        esac
        ;;
    keygen)
        options='--help --bits --modulus --out-bits --out-modulus --domain --method --p-fail --norm --rows --secret-kind --n --preset --config --secret --eval --import-secret --allow-insecure --force --threads --seed'
        case $previous in
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        --domain) files='' words='padded full' ;;
        --method) files='' words='auto plain fold' ;;
        --p-fail) files='' words='' ;;
        --norm) files='' words='' ;;
        --rows) files='' words='' ;;
        --secret-kind) files='' words='binary ternary' ;;
        --n) files='' words='' ;;
        --preset) files='' words='' ;;
        --threads) files='' words='' ;;
        --seed) files='' words='' ;;
        *) ;;
        esac
        ;;
    encrypt)
        options='--help --secret --input --output --column --bits --modulus --signed --min --max --threads --seed'
        case $previous in
        --column) files='' words='' ;;
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --min) files='' words='' ;;
        --max) files='' words='' ;;
        --threads) files='' words='' ;;
        --seed) files='' words='' ;;
        *) ;;
        esac
        ;;
    bootstrap)
        options='--help --eval --table --function --input --output --out-bits --out-modulus --out-signed --out-unsigned --threads --schedule --gang --kernel --resume --restart --shard --chunk --quiet --json'
        case $previous in
        --function) files='' words='identity sign abs relu square isqrt log2 popcount threshold divide mod clamp sigmoid gamma window' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        --threads) files='' words='' ;;
        --schedule) files='' words='auto rows batch hybrid' ;;
        --gang) files='' words='' ;;
        --kernel) files='' words='auto fftw avx2 avx512' ;;
        --shard) files='' words='' ;;
        --chunk) files='' words='' ;;
        *) ;;
        esac
        ;;
    linear)
        options='--help --term --add --output --out-signed --out-unsigned'
        case $previous in
        --term) files='' words='' ;;
        --add) files='' words='' ;;
        *) ;;
        esac
        ;;
    decrypt)
        options='--help --secret --input --output --threads'
        case $previous in
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    export)
        options='--help --input --output'
        case $previous in
        *) ;;
        esac
        ;;
    import)
        options='--help --eval --input --output --bits --modulus --signed --min --max --word-bits --log2-sigma'
        case $previous in
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --min) files='' words='' ;;
        --max) files='' words='' ;;
        --word-bits) files='' words='' ;;
        --log2-sigma) files='' words='' ;;
        *) ;;
        esac
        ;;
    merge)
        options='--help --output'
        case $previous in
        *) ;;
        esac
        ;;
    table)
        options='--help --function --table --bits --modulus --signed --out-bits --out-modulus --out-signed --out-unsigned --output'
        case $previous in
        --function) files='' words='identity sign abs relu square isqrt log2 popcount threshold divide mod clamp sigmoid gamma window' ;;
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        *) ;;
        esac
        ;;
    info)
        options='--help --json'
        case $previous in
        *) ;;
        esac
        ;;
    topology)
        options='--help --threads --json'
        case $previous in
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    bench)
        options='--help --suite --bits --kernel --threads --repetitions --count --allow-insecure --json'
        case $previous in
        --suite) files='' words='' ;;
        --bits) files='' words='' ;;
        --kernel) files='' words='auto fftw avx2 avx512' ;;
        --threads) files='' words='' ;;
        --repetitions) files='' words='' ;;
        --count) files='' words='' ;;
        *) ;;
        esac
        ;;
    run)
        options='--help --out --dry-run --restart'
        case $previous in
        *) ;;
        esac
        ;;
    *) files='' words='help plan keygen encrypt bootstrap linear decrypt export import merge table info topology bench run' ;;
    esac
    [[ $current != -* ]] || files='' words=$options
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    [[ -z $files ]] || compopt -o default 2>/dev/null || true
}

complete -F _mmpm mmpm
