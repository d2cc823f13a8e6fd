# shellcheck shell=bash
# Generated from cli/commands/: build the target `manual` to update it.

_mmpm() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local options='--help --version' words='' files=yes command=${COMP_WORDS[1]}
    ((COMP_CWORD > 1)) || command=help
    case $command in
    plan)
        options='--help --bits --modulus --out-bits --out-modulus --domain --method --p-fail --norm --log2-in-sigma --log2-out-sigma --short-secret --rows --secret-kind --n --log2-lwe-sigma --preset --config --table --function --signed --min --max --json'
        case $previous in
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        --domain) files='' words='padded full' ;;
        --method) files='' words='auto plain fold' ;;
        --p-fail) files='' words='' ;;
        --norm) files='' words='' ;;
        --log2-in-sigma) files='' words='' ;;
        --log2-out-sigma) files='' words='' ;;
        --short-secret) files='' words='uniform block' ;;
        --rows) files='' words='' ;;
        --secret-kind) files='' words='binary ternary' ;;
        --n) files='' words='' ;;
        --log2-lwe-sigma) files='' words='' ;;
        --preset) files='' words='' ;;
        --function) files='' words='identity sign abs relu square isqrt log2 popcount threshold divide mod clamp sigmoid gamma window' ;;
        --min) files='' words='' ;;
        --max) files='' words='' ;;
        *) ;;
        esac
        ;;
    keygen)
        options='--help --bits --modulus --out-bits --out-modulus --domain --method --p-fail --norm --log2-in-sigma --log2-out-sigma --short-secret --rows --secret-kind --n --log2-lwe-sigma --preset --config --secret --eval --public --import-secret --allow-insecure --force --threads --seed'
        case $previous in
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --out-bits) files='' words='' ;;
        --out-modulus) files='' words='' ;;
        --domain) files='' words='padded full' ;;
        --method) files='' words='auto plain fold' ;;
        --p-fail) files='' words='' ;;
        --norm) files='' words='' ;;
        --log2-in-sigma) files='' words='' ;;
        --log2-out-sigma) files='' words='' ;;
        --short-secret) files='' words='uniform block' ;;
        --rows) files='' words='' ;;
        --secret-kind) files='' words='binary ternary' ;;
        --n) files='' words='' ;;
        --log2-lwe-sigma) files='' words='' ;;
        --preset) files='' words='' ;;
        --threads) files='' words='' ;;
        --seed) files='' words='' ;;
        *) ;;
        esac
        ;;
    public-key)
        options='--help --secret --output --force'
        case $previous in
        *) ;;
        esac
        ;;
    encrypt)
        options='--help --secret --public --input --output --column --columns --bits --modulus --signed --min --max --threads --seed'
        case $previous in
        --column) files='' words='' ;;
        --columns) files='' words='' ;;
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
        options='--help --eval --table --function --tables --input --output --out-bits --out-modulus --out-signed --out-unsigned --packed --threads --schedule --gang --kernel --resume --restart --shard --chunk --quiet --json'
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
        options='--help --term --add --output --out-signed --out-unsigned --eval --threads'
        case $previous in
        --term) files='' words='' ;;
        --add) files='' words='' ;;
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    matmul)
        options='--help --input --matrix --bias --output --out-signed --out-unsigned --eval --threads'
        case $previous in
        --bias) files='' words='' ;;
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    sum)
        options='--help --input --axis --output --out-signed --out-unsigned --eval --threads'
        case $previous in
        --axis) files='' words='' ;;
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    pack)
        options='--help --eval --input --output --threads --kernel'
        case $previous in
        --threads) files='' words='' ;;
        --kernel) files='' words='auto fftw avx2 avx512' ;;
        *) ;;
        esac
        ;;
    unpack)
        options='--help --eval --input --output --threads --kernel'
        case $previous in
        --threads) files='' words='' ;;
        --kernel) files='' words='auto fftw avx2 avx512' ;;
        *) ;;
        esac
        ;;
    decrypt)
        options='--help --secret --input --output --json --threads'
        case $previous in
        --threads) files='' words='' ;;
        *) ;;
        esac
        ;;
    export)
        options='--help --input --output --word-bits --eval --threads'
        case $previous in
        --word-bits) files='' words='' ;;
        --threads) files='' words='' ;;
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
        options='--help --function --table --bits --modulus --signed --min --max --out-bits --out-modulus --out-signed --out-unsigned --output'
        case $previous in
        --function) files='' words='identity sign abs relu square isqrt log2 popcount threshold divide mod clamp sigmoid gamma window' ;;
        --bits) files='' words='' ;;
        --modulus) files='' words='' ;;
        --min) files='' words='' ;;
        --max) files='' words='' ;;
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
        options='--help --suite --bits --kernel --short-secret --threads --repetitions --count --allow-insecure --json'
        case $previous in
        --suite) files='' words='' ;;
        --bits) files='' words='' ;;
        --kernel) files='' words='auto fftw avx2 avx512' ;;
        --short-secret) files='' words='uniform block' ;;
        --threads) files='' words='' ;;
        --repetitions) files='' words='' ;;
        --count) files='' words='' ;;
        *) ;;
        esac
        ;;
    run)
        options='--help --out --dry-run --restart --repeat-disturbed'
        case $previous in
        *) ;;
        esac
        ;;
    *) files='' words='help plan keygen public-key encrypt bootstrap linear matmul sum pack unpack decrypt export import merge table info topology bench run' ;;
    esac
    [[ $current != -* ]] || files='' words=$options
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    [[ -z $files ]] || compopt -o default 2>/dev/null || true
}

complete -F _mmpm mmpm
